package covey.tests;

import static covey.tests.harness.Resource.cacheable;
import static org.assertj.core.api.Assertions.assertThat;

import covey.tests.harness.Client;
import covey.tests.harness.Group;
import covey.tests.harness.Mode;
import covey.tests.harness.Program;
import covey.tests.harness.ReceivedResponse;
import covey.tests.harness.Resource;
import covey.tests.harness.Scenario;
import covey.tests.harness.TestNode;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The files in {@code etc/}, with their origins moved to loopback. */
class DeploymentTest extends Scenario {
  private static final String SITE = "http://www.example.org";

  private Group example(String name, String... replacements) throws IOException {
    String text = Files.readString(Path.of(LAUNCHER).resolveSibling("etc").resolve(name));
    for (int i = 0; i < replacements.length; i += 2) {
      assertThat(text).contains(replacements[i]);
      text = text.replace(replacements[i], replacements[i + 1]);
    }
    text = text.replaceAll("https?://\\w+\\.example\\.org(:\\d+)?", origin.url().toString());
    return group(Mode.FORWARD).inThisJvm().set("config", write(name, text));
  }

  private Path write(String name, String text) throws IOException {
    Files.createDirectories(directory.resolve(name).getParent());
    return Files.writeString(directory.resolve(name), text);
  }

  private Client visit(TestNode node, String site) {
    return closeLater(new Client(node.url(), URI.create(site)));
  }

  private String lastSent(String target, String field) {
    return origin.requests().stream()
        .filter(request -> request.target().equals(target))
        .reduce((earlier, later) -> later)
        .orElseThrow()
        .head()
        .header(field);
  }

  @Test
  void aSiteIsRoutedRuledAndInvalidatedAcrossNodes() throws IOException {
    origin.serveOthers(request -> cacheable(request.target()));
    origin.serve(
        "/v2/users",
        Resource.of("").withStatus(201).with("Location: " + origin.url() + "/v2/users/1"));
    origin.serve("/buy", Resource.of("").withStatus(303).with("Location: " + SITE + "/shop/a"));
    List<TestNode> nodes = example("site.yaml").start(2);
    Client one = visit(nodes.get(0), SITE);
    Client two = visit(nodes.get(1), SITE);

    assertThat(
            one.get(
                    "/shop/a?utm_source=x",
                    "X-Forwarded-For: 192.0.2.1",
                    "X-Forwarded-Host: other.test")
                .text())
        .isEqualTo("/shop/a");
    assertThat(lastSent("/shop/a", "Host")).isEqualTo("www.example.org");
    assertThat(lastSent("/shop/a", "Forwarded")).isEqualTo("for=127.0.0.1;proto=http");
    assertThat(lastSent("/shop/a", "X-Forwarded-Host")).isEmpty();
    two.get("/shop/a");
    assertThat(origin.count("/shop/a")).isEqualTo(1);
    two.get("/shop/a", "Cookie: a=b; session=1");
    assertThat(origin.count("/shop/a")).isEqualTo(2);
    one.send("POST", "/buy", "Content-Length: 0").receive().finish();
    two.get("/shop/a");
    assertThat(origin.count("/shop/a")).isEqualTo(3);

    assertThat(two.get("/api/users/1").text()).isEqualTo("/v2/users/1");
    ReceivedResponse created =
        one.send("POST", "/api/users", "Content-Length: 0").receive().finish();
    assertThat(created.header("Location")).isEqualTo("/api/users/1");
    two.get("/api/users/1");
    assertThat(origin.count("/v2/users/1")).isEqualTo(2);
    assertThat(visit(nodes.get(0), "http://other.test").get("/").status()).isEqualTo(421);
  }

  @Test
  void anUploadPassesOverAnOriginThatIsDown() throws IOException {
    origin.serve("/echo", request -> Resource.of(request.body()));
    try (Socket deaf = new Socket()) {
      deaf.bind(new InetSocketAddress("127.0.0.1", 0));
      String routes =
          "routes: [{origin: ['http://127.0.0.1:%d', '%s']}]"
              .formatted(deaf.getLocalPort(), origin.url());
      TestNode node = group(Mode.FORWARD).inThisJvm().set("config", write("a.yaml", routes)).add();
      Client client = visit(node, SITE).send("POST", "/echo", "Content-Length: 2");
      assertThat(client.write(new byte[] {'h', 'i'}).receive().text()).isEqualTo("hi");
    }
  }

  @Test
  void anOriginGetsNoRequestsWhileItFailsItsHealthCheck() throws IOException {
    origin.serveOthers(request -> Resource.of(request.target()));
    origin.serve("/a/health", Resource.of("ill").withStatus(503));
    TestNode node =
        example(
                "site.yaml",
                "app1.example.org:3000",
                "app1.example.org/a",
                "app2.example.org:3000",
                "app2.example.org/b",
                "interval: 5s",
                "interval: 200ms")
            .add();
    Client client = visit(node, SITE);
    eventually(
        () ->
            assertThat(Stream.generate(() -> client.get("/admin").text()).limit(6))
                .containsOnly("/b/admin"));
    origin.serve("/a/health", Resource.of("well"));
    eventually(
        () ->
            assertThat(Stream.generate(() -> client.get("/admin").text()).limit(2))
                .containsExactlyInAnyOrder("/a/admin", "/b/admin"));
  }

  @Test
  void aShieldKeepsApartWhatItsEdgesForward() throws IOException {
    origin.serve(
        "/",
        request ->
            cacheable(
                request.head().header("X-Forwarded-Proto")
                    + " "
                    + request.head().header("X-Forwarded-Host")));
    origin.serve(
        "/me",
        request ->
            cacheable(request.head().header("X-Forwarded-For")).with("Vary: X-Forwarded-For"));
    Client edge = visit(example("shield.yaml", "192.0.2.0/24", "127.0.0.0/8").add(), SITE);
    for (int round = 0; round < 2; round++) {
      assertThat(edge.get("/").text()).isEqualTo("http www.example.org");
      assertThat(edge.get("/", "X-Forwarded-Proto: https").text())
          .isEqualTo("https www.example.org");
      assertThat(edge.get("/", "Forwarded: host=a.example.org").text())
          .isEqualTo("http a.example.org");
      for (String visitor : List.of("192.0.2.1", "192.0.2.2")) {
        assertThat(edge.get("/me", "X-Forwarded-For: " + visitor).text())
            .isEqualTo(visitor + ", 127.0.0.1");
      }
    }
    assertThat(origin.count("/")).isEqualTo(3);
    assertThat(origin.count("/me")).isEqualTo(2);
  }

  @Test
  void anOfficeKeepsPackagesThatStateNoLifetime() throws IOException {
    origin.serveOthers(request -> Resource.of(request.target()));
    Client client = example("office.yaml", "192.0.2.10", "127.0.0.1").add().connect();
    for (String path : List.of("/a.deb", "/a.deb", "/a.html", "/a.html")) {
      assertThat(client.get(path).text()).isEqualTo(path);
    }
    assertThat(origin.count("/a.deb")).isEqualTo(1);
    assertThat(origin.count("/a.html")).isEqualTo(2);
  }

  @Test
  void anOfficeNeverServesAnIndexOrASignatureThatHasChanged() throws IOException {
    Client client = example("office.yaml", "192.0.2.10", "127.0.0.1").add().connect();

    assertRevalidated(
        client,
        "",
        "Age: 0",
        """
        /el9/repodata/repomd.xml /el9/repodata/repomd.xml.asc /el9/repodata/repomd.xml.key
        /el9/repodata/primary.xml.gz /debian/dists/stable/InRelease /debian/dists/stable/Release.gpg
        /debian/dists/stable/main/i18n/Translation-en.xz /flat/Release /flat/Release.gpg
        /flat/Packages /flat/Packages.gz /flat/Sources.xz /main/x86_64/APKINDEX.tar.gz
        /os/core.db /os/core.db.sig /os/core.files /os/core.files.sig /os/core.db.tar.gz.sig
        /a/maven-metadata.xml /a/maven-metadata.xml.sha1 /a/1-SNAPSHOT/a.jar.sha1 /simple/pip/
        /noarch/repodata.json.zst /noarch/current_repodata.json /iso/SHA256SUMS /iso/SHA256SUMS.gpg
        """);
    for (String fixed :
        List.of("/debian/dists/stable/main/by-hash/SHA256/0a", "/el9/Packages/a/a-1.rpm")) {
      origin.serve(fixed, cacheable("fixed"));
      client.get(fixed);
      client.get(fixed);
      assertThat(origin.count(fixed)).isEqualTo(1);
    }
  }

  @Test
  void aMirrorRevalidatesMetadataAndChecksumsAfterASecond() throws IOException {
    Client client = visit(example("mirror.yaml").add(), SITE + "/_maven");
    origin.serve("/repository/b/maven-metadata.xml", Resource.of("versions").with("Age: 1"));
    client.get("/b/maven-metadata.xml");

    assertRevalidated(
        client,
        "/repository",
        "Age: 1",
        """
        /a/maven-metadata.xml /a/maven-metadata.xml.sha1 /a/1-SNAPSHOT/a.jar
        /a/1-SNAPSHOT/a.jar.sha1 /archetype-catalog.xml /archetype-catalog.xml.sha1
        """);

    origin.close();
    assertThat(client.get("/b/maven-metadata.xml").text()).isEqualTo("versions");
  }

  private void assertRevalidated(Client client, String base, String age, String paths) {
    for (String path : paths.split("\\s+")) {
      for (String version : List.of("old", "new", "new")) {
        origin.serve(base + path, cacheable(version).with(age).withEtag());
        assertThat(client.get(path).text()).as(path).isEqualTo(version);
      }
      assertThat(lastSent(base + path, "If-None-Match")).as(path).isNotEmpty();
    }
  }

  /** A parent is the one thing that Maven fetches without a plugin. */
  @Test
  void mavenBuildsThroughTheMirrorAndThenWithoutTheRepository() throws Exception {
    String maven = Program.find("mvn");
    String parent =
        "<groupId>org.example</groupId><artifactId>base</artifactId><version>1</version>";
    String project =
        "<project><modelVersion>4.0.0</modelVersion>%s<packaging>pom</packaging></project>";
    Resource pom = Resource.of(project.formatted(parent));
    String path = "/repository/org/example/base/1/base-1.pom";
    origin.serve(
        path,
        Resource.of("")
            .withStatus(301)
            .with("Location: " + origin.url() + "/repository/moved.pom"));
    origin.serve("/repository/moved.pom", pom);
    origin.serve(path + ".sha1", Resource.of(sha1(pom.body())));
    write(
        "pom.xml",
        project.formatted(
            "<parent>" + parent + "<relativePath/></parent><artifactId>app</artifactId>"));

    for (TestNode node : example("mirror.yaml").start(2)) {
      write(
          "settings.xml",
          "<settings><mirrors><mirror><id>covey</id><mirrorOf>*</mirrorOf><url>%s/_maven</url></mirror></mirrors></settings>"
              .formatted(node.url()));
      run(
              Map.of("MAVEN_OPTS", javaOptions(), "MAVEN_ARGS", ""),
              maven,
              "-B",
              "--strict-checksums",
              "-s",
              "settings.xml",
              "-gs",
              "settings.xml",
              "-Dmaven.repo.local=" + directory.resolve(node.name()),
              "validate")
          .succeed();
      assertThat(directory.resolve(node.name() + "/org/example/base/1/base-1.pom"))
          .hasBinaryContent(pom.body());
      origin.close();
    }
  }

  @Test
  void npmInstallsThroughTheMirrorAndThenWithoutTheRegistry() throws Exception {
    String npm = Program.find("npm");
    write("package/package.json", "{\"name\": \"@example/greet\", \"version\": \"1.0.0\"}");
    write("package/index.js", "exports.word = 'hello'");
    run("tar", "czf", "greet.tgz", "package").succeed();
    byte[] archive = Files.readAllBytes(directory.resolve("greet.tgz"));
    String path = "/@example/greet/-/greet-1.0.0.tgz";
    origin.serve(path, Resource.of(archive));
    String listing =
        """
        {"name": "@example/greet", "dist-tags": {"latest": "1.0.0"}, "versions": {"1.0.0":
          {"name": "@example/greet", "version": "1.0.0", "dist": {"tarball": "%s", "shasum": "%s"}}}}
        """;
    origin.serve(
        "/@example%2fgreet",
        Resource.of(listing.formatted(origin.url() + path, sha1(archive)))
            .with("Content-Type: application/json"));

    for (TestNode node : example("mirror.yaml").start(2)) {
      Path home = write(node.name() + "/package.json", "{}").getParent();
      run(
              npm,
              "install",
              "@example/greet",
              "--prefix=" + home,
              "--cache=" + home.resolve("cache"),
              "--userconfig=" + home.resolve("npmrc"),
              "--registry=" + node.url(),
              "--replace-registry-host=always",
              "--noproxy=127.0.0.1",
              "--no-audit",
              "--no-fund",
              "--no-update-notifier",
              "--fetch-retries=0")
          .succeed();
      assertThat(home.resolve("node_modules/@example/greet/index.js"))
          .hasContent("exports.word = 'hello'");
      origin.close();
    }
  }

  private static String sha1(byte[] bytes) throws java.security.NoSuchAlgorithmException {
    return HexFormat.of().formatHex(java.security.MessageDigest.getInstance("SHA-1").digest(bytes));
  }
}
