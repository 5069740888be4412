package covey.proxy.monitor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import covey.cache.message.CacheStatus;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AccessLogTest {
  @TempDir Path directory;

  private static AccessLogEntry entry(String url, String agent) {
    return entry("", url, agent);
  }

  private static AccessLogEntry entry(String user, String url, String agent) {
    return new AccessLogEntry(
        Instant.ofEpochMilli(1_700_000_000_042L),
        2500,
        "127.0.0.1",
        user,
        "GET",
        url,
        "HTTP/1.1",
        200,
        12,
        "text/html; charset=utf-8",
        "",
        agent,
        CacheStatus.HIT);
  }

  @Test
  void hostileTextStaysInItsField() {
    AccessLogEntry entry = entry("http://a/b c\"\\", "x\"\n\u001b[2J \u00e9");
    assertThat(LogFormat.COMBINED.line(entry))
        .isEqualTo(
            "127.0.0.1 - - [14/Nov/2023:22:13:20 +0000] \"GET http://a/b%20c%22%5C HTTP/1.1\""
                + " 200 12 \"-\" \"x%22%0A%1B[2J %E9\"");
    assertThat(LogFormat.SQUID.line(entry))
        .isEqualTo(
            "1700000000.042      2 127.0.0.1 TCP_HIT/200 12 GET http://a/b%20c%22%5C - HIER_NONE/- text/html");
    assertThat(LogFormat.JSON.line(entry))
        .contains("\"url\":\"http://a/b%20c%22%5C\"", "\"source\":\"local\"")
        .endsWith("\"agent\":\"x%22%0A%1B[2J %E9\"}");
  }

  @Test
  void aUserStandsWhereEachFormatHasOne() {
    AccessLogEntry entry = entry("a [b]\"\\%\n", "/", "");
    String user = "a%20%5Bb%5D%22%5C%25%0A";
    assertThat(LogFormat.COMBINED.line(entry)).startsWith("127.0.0.1 - " + user + " [14/Nov");
    assertThat(LogFormat.SQUID.line(entry)).contains(" GET / " + user + " HIER_NONE/- ");
    assertThat(LogFormat.JSON.line(entry)).contains(",\"user\":\"" + user + "\",");
    assertThat(LogFormat.JSON.line(entry("/", ""))).doesNotContain("user");
    assertThat(LogFormat.COMBINED.line(entry("-", "/", ""))).startsWith("127.0.0.1 - %2D [");
  }

  @Test
  void secretsAreTakenOutOfUrls() {
    for (String url :
        List.of(
            "http://me:hunter2@a/",
            "http://me:x@hunter2@a/",
            "me:hunter2@a:443",
            "/?access_token=hunter2",
            "/?a=1&X-Amz-Signature=hunter2&b=2",
            "/?apiKey=hunter2",
            "/?authCode=hunter2",
            "/?%74oken=hunter2",
            "/?PaSsWoRd=hunter2",
            "/a;jsessionid=hunter2",
            "/#id_token=hunter2",
            "/?t=eyJhbGciOiJIUzI1NiJ9.hunter2.x",
            "/?eyJhbGciOiJIUzI1NiJ9.hunter2.x",
            "/?next=%2Fa%3Ftoken%3Dhunter2",
            "/?next=http://me:hunter2@a/",
            "/?next=/a?key=hunter2")) {
      assertThat(Redaction.of(url)).as(url).doesNotContain("hunter2");
    }
    assertThat(Redaction.of("http://u:p@a/b?x=1&sig=2&y=3"))
        .isEqualTo("http://a/b?x=1&sig=REDACTED&y=3");
    for (String url :
        List.of("http://a/@scope/b?keyword=$1&author=x&v=3f2a&&", "/?zipcode=1%", "")) {
      assertThat(Redaction.of(url)).isEqualTo(url);
    }
  }

  @Test
  void followsRenamingDeletionAndTruncation() throws IOException {
    Path path = directory.resolve("log");
    try (LogFile file = new LogFile(path)) {
      file.write('a');
      Path old = Files.move(path, directory.resolve("log.1"));
      Files.createFile(path);
      file.write('b');
      assertThat(old).hasContent("a");
      assertThat(path).hasContent("b");
      Files.writeString(path, "");
      file.write('c');
      assertThat(path).hasContent("c");
      Files.delete(path);
      file.write('d');
      assertThat(path).hasContent("d");
    }
  }

  @Test
  void aStuckFileCostsLinesAndNoWait() {
    CompletableFuture<Void> unstuck = new CompletableFuture<>();
    ByteArrayOutputStream file =
        new ByteArrayOutputStream() {
          @Override
          public void write(byte[] bytes) {
            unstuck.join();
            writeBytes(bytes);
          }
        };
    try (AccessLog log = AccessLog.to(file, LogFormat.COMBINED, false)) {
      AccessLogEntry heavy = entry("/", "x".repeat(8000));
      for (int i = 0; i < 2000; i++) {
        log.add(heavy);
      }
      assertThat(log.dropped()).isPositive();
      unstuck.complete(null);
      await()
          .until(
              () ->
                  file.toString(StandardCharsets.US_ASCII).lines().count() + log.dropped() == 2000);
    }
  }

  @Test
  void goesOnOnceTheFileCanBeWrittenAgain() throws IOException {
    Path folder = Files.createDirectory(directory.resolve("logs"));
    Path path = folder.resolve("log");
    try (AccessLog log = AccessLog.open(path, LogFormat.COMBINED, false)) {
      Files.move(folder, directory.resolve("gone"));
      log.add(entry("/lost", ""));
      await().until(() -> log.dropped() == 1);
      Files.createDirectory(folder);
      log.add(entry("/kept", ""));
      await()
          .untilAsserted(
              () -> assertThat(path).content().contains("/kept").doesNotContain("/lost"));
    }
  }
}
