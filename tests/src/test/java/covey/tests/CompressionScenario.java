package covey.tests;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.aayushatharva.brotli4j.Brotli4jLoader;
import com.aayushatharva.brotli4j.decoder.BrotliInputStream;
import com.github.luben.zstd.ZstdInputStream;
import covey.tests.harness.ReceivedResponse;
import covey.tests.harness.Resource;
import covey.tests.harness.TestNode;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;

/** A scenario with pages that are worth compressing. */
abstract class CompressionScenario extends RuleScenario {
  protected static final String COMPRESS = "compress: true";
  protected static final String HTML = "Content-Type: text/html; charset=utf-8";
  protected static final List<String> CODINGS = List.of("br", "zstd", "gzip", "identity");

  /** Words that depend on the seed. */
  protected static byte[] text(String seed, int size) {
    Random random = new Random(seed.hashCode());
    StringBuilder text = new StringBuilder(seed);
    while (text.length() < size) {
      text.append(" word").append(random.nextInt(500));
    }
    return text.substring(0, size).getBytes(UTF_8);
  }

  protected static Resource page(String seed) {
    return Resource.cacheable(text(seed, 100_000)).with(HTML);
  }

  /** Serves a page as an origin does that has gzip on. */
  protected Resource serveGzip(String target, Resource page) {
    Resource gzip = gzipped(page).with("Vary: Accept-Encoding").withEtag();
    Resource plain = page.with("Vary: Accept-Encoding").withEtag();
    origin.serve(
        target, asked -> asked.head().header("Accept-Encoding").contains("gzip") ? gzip : plain);
    return page;
  }

  protected static Resource gzipped(Resource page) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    try (GZIPOutputStream gzip = new GZIPOutputStream(out)) {
      gzip.write(page.body());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return new Resource(
            page.status(), page.fields(), out.toByteArray(), page.isChunked(), page.gates())
        .with("Content-Encoding: gzip");
  }

  protected static String accept(String codings) {
    return "Accept-Encoding: " + codings;
  }

  protected static InputStream decoding(String coding, InputStream body) throws IOException {
    Brotli4jLoader.ensureAvailability();
    return switch (coding) {
      case "br" -> {
        BrotliInputStream brotli = new BrotliInputStream(body);
        brotli.enableEagerOutput();
        yield brotli;
      }
      case "zstd" -> new ZstdInputStream(body);
      case "gzip" -> new GZIPInputStream(body);
      default -> body;
    };
  }

  /** Asserts that this is the page, whole and in this coding. */
  protected static ReceivedResponse assertCoded(
      ReceivedResponse response, String coding, Resource page) {
    assertThat(response.status()).as("%s", response).isEqualTo(page.status());
    assertThat(response.header("Content-Encoding"))
        .as("%s", response)
        .isEqualTo(coding.replace("identity", ""));
    try (InputStream body = decoding(coding, new ByteArrayInputStream(response.body()))) {
      assertThat(Arrays.mismatch(body.readAllBytes(), page.body()))
          .as("the first wrong byte of %s", response)
          .isEqualTo(-1);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return response;
  }

  protected static void assertEveryCoding(
      TestNode node, String path, Resource page, String... fields) {
    for (String coding : CODINGS) {
      String[] all =
          Stream.concat(Stream.of(fields), Stream.of(accept(coding))).toArray(String[]::new);
      assertThat(assertCoded(node.get(path, all), coding, page).header("Vary"))
          .containsOnlyOnce("Accept-Encoding");
    }
  }
}
