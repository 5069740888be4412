package covey.tests;

import static java.util.stream.Collectors.joining;

import covey.tests.harness.Client;
import covey.tests.harness.Program;
import covey.tests.harness.Resource;
import covey.tests.harness.Scenario;
import java.net.URI;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/**
 * What the disk in {@code tests/release} holds, and the way to have a release write one. Its name
 * keeps it out of the suite.
 */
class ReleasedDisk extends Scenario {
  /** The origin is reached as a parent, so that no key has its port. */
  static final String SITE = "http://release.test";

  static final Path RELEASE = Path.of("release").toAbsolutePath();

  /** A response, and the request that it answers. */
  record Stored(String path, String language, Resource resource) {
    String field() {
      return "Accept-Language: " + language;
    }
  }

  static final List<Stored> KEPT =
      List.of(
          new Stored("/small", "en", lasting("small").withEtag()),
          new Stored("/empty", "en", lasting("")),
          new Stored("/moved", "en", lasting("").withStatus(301).with("Location: /small")),
          new Stored("/varies", "en", lasting("hello").with("Vary: Accept-Language")),
          new Stored("/varies", "fr", lasting("bonjour").with("Vary: Accept-Language")),
          new Stored("/blocks", "en", lasting(lines(600)).withEtag()),
          new Stored("/chunked", "en", lasting(lines(300)).chunked()),
          new Stored("/tagged", "en", lasting("tagged").with("Surrogate-Key: news sport")));

  static final List<Stored> PURGED =
      List.of(
          new Stored("/purged/url", "en", lasting("gone")),
          new Stored("/purged/prefix/a", "en", lasting("gone")),
          new Stored("/purged/tag", "en", lasting("gone").with("Cache-Tag: old")));

  /** Fresh for 68 years, the most that RFC 9111 section 1.2.2 has a cache count. */
  private static Resource lasting(String body) {
    return Resource.of(body).with("Cache-Control: max-age=2147483647");
  }

  /** Numbered lines of 1 KiB, which pack well and still show a misplaced block. */
  private static String lines(int count) {
    return IntStream.range(0, count).mapToObj("%1023d\n"::formatted).collect(joining());
  }

  @Test
  void write() {
    String launcher = System.getProperty("covey.release");
    String flags =
        " --listen 0 --admin 0 --disk disk --disk-size 64M --group g" + UUID.randomUUID();
    String script = "exec \"$0\" serve --origin " + SITE + " --parent " + origin.url() + flags;
    Program node = run("sh", "-c", script, launcher);
    Matcher ready = node.awaitOutput("listen +(\\S+).*\\s+admin +(\\S+)\\s");
    Client client = closeLater(new Client(URI.create(ready.group(1))));
    for (List<Stored> objects : List.of(PURGED, KEPT)) {
      for (Stored each : objects) {
        origin.serve(SITE + each.path(), each.resource());
        client.get(each.path(), each.field()).assertIs(each.resource());
      }
    }
    node.terminate();

    // After a restart, so that the purged objects have certainly reached the disk.
    node = run("sh", "-c", script, launcher);
    String admin = node.awaitOutput("admin +(\\S+)\\s").group(1);
    for (String what : List.of("/purged/url", "--prefix=/purged/prefix/", "--tag=old")) {
      run(launcher, "purge", "--admin", admin, what).succeed();
    }
    node.terminate();
    run("tar", "czf", RELEASE + "/disk.tar.gz", "--owner=0", "--group=0", "disk").succeed();
  }
}
