package covey.tests.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import covey.tests.WordPressUser;
import covey.tests.harness.Client;
import covey.tests.harness.FreePorts;
import covey.tests.harness.Mode;
import covey.tests.harness.Program;
import covey.tests.harness.ReceivedResponse;
import covey.tests.harness.Scenario;
import covey.tests.harness.TestNode;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * Debian's WordPress with {@code etc/wordpress.yaml}. Browsers reach two nodes in turn, through
 * {@code covey route}. A stamp in each page tells hits from misses, whatever Covey says of them.
 */
class WordPressBenchmark extends Scenario {
  private static final String PACKAGES =
      "wordpress wordpress-theme-twentytwentythree php-cli php-mysql mariadb-server-core"
          + " chromium chromium-driver";
  private static final Path ROOT = Path.of(LAUNCHER).toAbsolutePath().getParent();
  private static final Pattern STAMP = Pattern.compile("name=\"stamp\" content=\"(\\w+)\"");
  private static final String POST = "/hello-world/";
  private static final List<String> PAGES = List.of("/", POST, "/sample-page/", "/?s=world");
  private static final String[] PERSONAL = {
    "Night Desk", "id=\"wpadminbar\"", "_wpnonce", "Under embargo", "Passer By"
  };

  private final URI site = URI.create("http://127.0.0.1:" + FreePorts.tcp());
  private final String password = UUID.randomUUID().toString();
  private List<TestNode> nodes = List.of();

  @Test
  void visitorsGetHitsAndAnEditorNever() throws IOException {
    requirePackages();
    Program database = installDatabase();
    startCovey(startWordPress());
    WordPressUser editor = user("editor");
    WordPressUser visitor = user("visitor");

    // The editor comes first, while the cache is empty and would take anything.
    editor.logIn("editor", password);
    assertOwnPages(editor);
    assertSharedPages(visitor);
    assertOwnPages(editor);
    String file = "/wp-includes/css/dashicons.min.css";
    editor.cacheStatus(file);
    assertThat(editor.cacheStatus(file)).contains("; hit");

    editor.edit(1, "Second edition");
    assertThat(editor.open(POST)).contains("Second edition");
    assertThat(visitor.open(POST)).contains("Second edition");
    visitor.comment("Passer By", "Well said");
    assertThat(visitor.open(POST)).contains("Passer By");

    WordPressUser next = user("next");
    assertSharedPages(next);
    outlive(database, next, editor);
  }

  private void assertOwnPages(WordPressUser editor) {
    for (String page : PAGES) {
      List<String> views = Stream.generate(() -> editor.open(page)).limit(3).toList();
      assertThat(views).allSatisfy(html -> assertThat(html).contains("Night Desk", "_wpnonce"));
      assertThat(views.stream().map(WordPressBenchmark::stamp)).doesNotHaveDuplicates();
      assertThat(editor.cacheStatus(page)).contains("fwd=bypass").doesNotContain("; hit");
    }
    assertThat(editor.open("/plans/")).contains("Under embargo");
    System.out.printf("editor: %d views, each made anew%n", 3 * PAGES.size());
  }

  private void assertSharedPages(WordPressUser visitor) {
    for (String page : PAGES) {
      String first = stamp(visitor.open(page));
      for (int view = 0; view < 3; view++) {
        visitor.setCookies("_ga=GA1.1." + UUID.randomUUID(), "_fbp=fb.1." + view);
        String html = visitor.open(page + (page.contains("?") ? "&" : "?") + "utm_id=" + view);
        assertThat(html).doesNotContain(PERSONAL);
        assertThat(stamp(html)).as(page).isEqualTo(first);
      }
      assertThat(visitor.cacheStatus(page)).contains("; hit");
      for (TestNode node : nodes) {
        ReceivedResponse answer = ask(node, page, "Cookie: _ga=" + UUID.randomUUID());
        assertThat(stamp(answer.text())).as("%s at %s", page, node).isEqualTo(first);
        assertThat(answer.header("Set-Cookie")).isEmpty();
        assertThat(ask(node, page, "Accept-Encoding: gzip").header("Content-Encoding"))
            .isEqualTo("gzip");
      }
    }
    assertThat(visitor.open("/plans/")).contains("error404").doesNotContain(PERSONAL);
    assertThat(visitor.open("/wp-admin/")).contains("loginform").doesNotContain("Night Desk");
    System.out.printf("visitor: %d views, of one copy a page%n", 6 * PAGES.size());
  }

  /**
   * Lasts until the copies are too old for stale-while-revalidate, so that both rules are tried.
   */
  private void outlive(Program database, WordPressUser visitor, WordPressUser editor) {
    List<String> before = stamps(visitor);
    database.terminate();
    covey("purge", "--soft", "--all", "--admin", nodes.get(0).admin().getAuthority()).succeed();
    assertThat(editor.open(POST)).contains("Error establishing a database connection");
    long end = System.nanoTime() + Duration.ofSeconds(75).toNanos();
    await()
        .pollInSameThread()
        .pollInterval(Duration.ofSeconds(5))
        .atMost(Duration.ofMinutes(3))
        .until(
            () -> {
              assertThat(stamps(visitor)).isEqualTo(before);
              return System.nanoTime() > end;
            });
    for (TestNode node : nodes) {
      ReceivedResponse stale = ask(node, POST);
      assertThat(stale.text()).contains("Second edition");
      assertThat(stale.header("Cache-Status")).contains("ttl=-");
      System.out.println("without the database: " + stale.header("Cache-Status"));
    }
    startDatabase();
    eventually(() -> assertThat(stamps(visitor)).doesNotContainAnyElementsOf(before));
    System.out.println("with the database again: every page is new");
  }

  private static List<String> stamps(WordPressUser visitor) {
    return PAGES.stream().map(visitor::open).map(WordPressBenchmark::stamp).toList();
  }

  private static String stamp(String html) {
    Matcher stamp = STAMP.matcher(html);
    assertThat(stamp.find()).as("a stamp in %s", html).isTrue();
    return stamp.group(1);
  }

  private ReceivedResponse ask(TestNode node, String page, String... fields) {
    try (Client client = new Client(node.url(), site)) {
      return client.get(page, fields);
    }
  }

  private WordPressUser user(String name) {
    return closeLater(new WordPressUser(directory.resolve(name), site));
  }

  private void requirePackages() {
    Program query = run("sh", "-c", "dpkg-query -W -f='${db:Status-Status}\\n' " + PACKAGES);
    query.exitCode();
    assertThat(query.out().lines().filter("installed"::equals))
        .withFailMessage("First run: apt-get install --no-install-recommends " + PACKAGES)
        .hasSameSizeAs(PACKAGES.split(" "));
  }

  private Program installDatabase() {
    run(
            "mariadb-install-db",
            "--no-defaults",
            "--datadir=" + directory.resolve("data"),
            "--auth-root-authentication-method=normal",
            "--skip-test-db")
        .succeed();
    Program database = startDatabase();
    sql("CREATE DATABASE wordpress");
    return database;
  }

  private Program startDatabase() {
    Program database =
        run(
            "/usr/sbin/mariadbd",
            "--no-defaults",
            "--user=" + System.getProperty("user.name"),
            "--datadir=" + directory.resolve("data"),
            "--socket=" + socket(),
            "--skip-networking");
    eventually(() -> sql("SELECT 1"));
    return database;
  }

  private void sql(String statement) {
    run("mariadb", "--no-defaults", "--socket=" + socket(), "-uroot", "-e", statement).succeed();
  }

  private String socket() {
    return directory.resolve("db.sock").toString();
  }

  /** Returns the address of PHP's own server. */
  private String startWordPress() throws IOException {
    Path ours = ROOT.resolve("tests/src/test/resources/wordpress");
    run("cp", "-RL", "/usr/share/wordpress", "www").succeed();
    run("cp", ours + "/wp-config.php", ours + "/install.php", "www").succeed();
    Path plugins = Files.createDirectory(directory.resolve("www/wp-content/mu-plugins"));
    Files.copy(ours.resolve("plugin.php"), plugins.resolve("plugin.php"));
    Map<String, String> environment =
        Map.of(
            "SITE",
            site.toString(),
            "DATABASE_SOCKET",
            socket(),
            "PASSWORD",
            password,
            "PHP_CLI_SERVER_WORKERS",
            "4");
    run(environment, "php", "www/install.php").succeed();
    String address = "127.0.0.1:" + FreePorts.tcp();
    Program php = run(environment, "php", "-S", address, "-t", "www");
    eventually(() -> assertThat(php.err()).contains("started"));
    return address;
  }

  private void startCovey(String wordpress) throws IOException {
    String text = Files.readString(ROOT.resolve("etc/wordpress.yaml"));
    assertThat(text).contains("127.0.0.1:8000");
    Path file =
        Files.writeString(
            directory.resolve("wordpress.yaml"), text.replace("127.0.0.1:8000", wordpress));
    String name = "test-" + UUID.randomUUID();
    nodes = group(Mode.FORWARD).set("config", file).set("group", name).start(2);
    covey(
            "route",
            "--group=" + name,
            "--listen=" + site.getAuthority(),
            "--admin=127.0.0.1:0",
            "--allocate=rr")
        .awaitOutput("admin +\\S+\\s");
  }
}
