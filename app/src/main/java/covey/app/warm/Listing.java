package covey.app.warm;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.zip.GZIPInputStream;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;

/** What a list of URLs, a sitemap or an index of sitemaps names. */
record Listing(List<String> pages, List<String> sitemaps) {
  /** The limit of the sitemap protocol, before and after unpacking. */
  private static final int MOST_BYTES = 50 << 20;

  /** Tells the form by the content, which may be gzipped. */
  static Listing read(InputStream in) throws IOException {
    byte[] bytes = bounded(in);
    if (start(bytes).startsWith("1f8b")) {
      bytes = bounded(new GZIPInputStream(new ByteArrayInputStream(bytes)));
    }
    Charset charset =
        start(bytes).matches("fffe|feff") ? StandardCharsets.UTF_16 : StandardCharsets.UTF_8;
    String text = new String(bytes, charset).replace("\ufeff", "").strip();
    if (text.startsWith("<")) {
      try {
        return sitemap(text);
      } catch (XMLStreamException e) {
        throw new IOException(
            "not a sitemap: " + String.valueOf(e.getMessage()).replace('\n', ' '), e);
      }
    }
    List<String> lines =
        text.lines()
            .map(line -> line.replace('\u00a0', ' ').strip())
            .filter(line -> !line.isEmpty() && !line.startsWith("#"))
            .toList();
    for (String line : lines) {
      if (line.indexOf('\ufffd') >= 0) {
        throw new IOException(
            "'"
                + line.replace('\ufffd', '?')
                + "' is in an unknown code page: save the list as UTF-8");
      }
    }
    return new Listing(lines, List.of());
  }

  private static String start(byte[] bytes) {
    return HexFormat.of().formatHex(bytes, 0, Math.min(2, bytes.length));
  }

  private static byte[] bounded(InputStream in) throws IOException {
    byte[] bytes = in.readNBytes(MOST_BYTES + 1);
    if (bytes.length > MOST_BYTES) {
      throw new IOException("larger than 50M, the limit for a list or a sitemap");
    }
    return bytes;
  }

  private static Listing sitemap(String text) throws XMLStreamException {
    XMLInputFactory factory = XMLInputFactory.newDefaultFactory();
    factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
    factory.setProperty(XMLInputFactory.IS_SUPPORTING_EXTERNAL_ENTITIES, false);
    XMLStreamReader xml = factory.createXMLStreamReader(new StringReader(text));
    List<String> places = new ArrayList<>();
    String root = "";
    int depth = 0;
    while (xml.hasNext()) {
      int event = xml.next();
      if (event == XMLStreamConstants.END_ELEMENT) {
        depth--;
      } else if (event == XMLStreamConstants.START_ELEMENT) {
        if (depth == 0) {
          root = xml.getLocalName();
          if (!root.equals("urlset") && !root.equals("sitemapindex")) {
            throw new XMLStreamException("it begins with <" + root + ">");
          }
        }
        if (depth == 2 && xml.getLocalName().equals("loc")) {
          places.add(xml.getElementText().strip());
        } else {
          depth++;
        }
      }
    }
    return root.equals("urlset") ? new Listing(places, List.of()) : new Listing(List.of(), places);
  }
}
