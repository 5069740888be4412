package covey.app.warm;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ListingTest {
  @Test
  void aUrlInACodePageIsRefusedAndACommentIsNot() {
    byte[] list = "# \u00e9t\u00e9\n/caf\u00e9".getBytes(StandardCharsets.ISO_8859_1);
    assertThatThrownBy(() -> Listing.read(new ByteArrayInputStream(list)))
        .hasMessageStartingWith("'/caf?' is in an unknown code page");
  }

  @Test
  void aListIsReadAsEditorsSaveIt() throws IOException {
    String list = "\ufeff# pages\r\n/a \r\n\r\n/é\r/c";
    for (var charset :
        List.of(StandardCharsets.UTF_8, StandardCharsets.UTF_16LE, StandardCharsets.UTF_16BE)) {
      assertThat(read(list.getBytes(charset)).pages()).containsExactly("/a", "/é", "/c");
    }
  }

  @Test
  void aSitemapNamesItsPagesOnly() throws IOException {
    String xml =
        """
        <?xml version="1.0"?><urlset xmlns="urn:s" xmlns:i="urn:i">
        <url><loc> /a?b&amp;c </loc><i:image><i:loc>/picture</i:loc></i:image></url>
        <url><loc><![CDATA[/d]]></loc></url></urlset>
        """;
    assertThat(read(xml.getBytes(StandardCharsets.UTF_8)).pages()).containsExactly("/a?b&c", "/d");
  }

  @Test
  void entitiesAndOtherDocumentsAreRefused(@TempDir Path directory) throws IOException {
    Path file = Files.writeString(directory.resolve("entity"), "/a");
    String entity =
        "<!DOCTYPE urlset [<!ENTITY e SYSTEM '%s'>]><urlset><url><loc>&e;</loc></url></urlset>";
    for (String xml : List.of(entity.formatted(file.toUri()), "<html/>", "<urlset><url>")) {
      assertThatThrownBy(() -> read(xml.getBytes(StandardCharsets.UTF_8)))
          .hasMessageStartingWith("not a sitemap");
    }
  }

  private static Listing read(byte[] bytes) throws IOException {
    return Listing.read(new ByteArrayInputStream(bytes));
  }
}
