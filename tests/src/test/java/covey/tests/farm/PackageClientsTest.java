package covey.tests.farm;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import covey.tests.Chromium;
import covey.tests.harness.Client;
import covey.tests.harness.FreePorts;
import covey.tests.harness.Program;
import covey.tests.harness.Resource;
import covey.tests.harness.TestNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Real clients, unmodified but for proxy and trust. {@link MoreClients} has the others. */
class PackageClientsTest extends FarmScenario {
  private static final String QUIET_NPM =
      "--no-audit --no-fund --no-update-notifier --fetch-retries=0";

  /** The repository has Release and Release.gpg, so apt meets a 404 for InRelease first. */
  @Test
  void apt() throws IOException {
    Program.find("apt-ftparchive");
    Program.find("gpg");
    prepare(
        """
        mkdir -p tree/DEBIAN debian/pool/main/g debian/dists/stable/main/binary-all
        cp payload tree
        printf 'Package: greet\\nVersion: 1.0+b1~rc\\nArchitecture: all\\n' >tree/DEBIAN/control
        dpkg-deb --nocheck -Zgzip --build tree debian/pool/main/g/greet_1.0+b1~rc_all.deb
        export GNUPGHOME=$PWD
        trap 'gpgconf --kill gpg-agent' EXIT
        gpg --batch --passphrase '' --quick-generate-key repository ed25519
        gpg --export >key.gpg
        cd debian
        apt-ftparchive packages pool | gzip >dists/stable/main/binary-all/Packages.gz
        gzip -dk dists/stable/main/binary-all/Packages.gz
        apt-ftparchive -o APT::FTPArchive::DoByHash=true -o APT::FTPArchive::Release::Suite=stable \
          -o APT::FTPArchive::Release::Acquire-By-Hash=yes release dists/stable >../Release
        mv ../Release dists/stable
        gpg --armor --detach-sign --output dists/stable/Release.gpg dists/stable/Release
        """);
    Repository debian = repository("apt", "\\.deb$", Content.ofDirectory(directory));

    assertDownloadsOnce(
        debian,
        read("debian/pool/main/g/greet_1.0+b1~rc_all.deb"),
        machine -> {
          machine.write(
              "etc/apt/sources.list",
              "deb [arch=all signed-by=%s/key.gpg] %s/debian stable main\n"
                  .formatted(directory, debian.url(machine)));
          machine.write(
              "apt.conf",
              """
              Dir "%s/";
              Dir::State::status "/dev/null";
              APT::Sandbox::User "%s";
              Acquire::https::CaInfo "%s";
              Acquire::Retries "0";
              """
                  .formatted(machine.home(), System.getProperty("user.name"), machine.authority()));
          return on(
              machine,
              """
              mkdir -p etc/apt/apt.conf.d etc/apt/preferences.d var/lib/apt/lists var/cache/apt
              export APT_CONFIG=$HOME/apt.conf
              apt-get update --error-on=any
              apt-get download greet
              """);
        });
  }

  /** Maven fetches a parent without any plugin. A range of versions makes it read the metadata. */
  @Test
  void maven() throws IOException {
    Program.find("mvn");
    String name = "<groupId>org.example</groupId><artifactId>base</artifactId>";
    String project =
        "<project><modelVersion>4.0.0</modelVersion>%s<packaging>pom</packaging></project>";
    String pom = project.formatted(name + "<version>1.0</version>");
    Map<String, Resource> files = new HashMap<>();
    Map.of(
            "/maven2/org/example/base/1.0/base-1.0.pom",
            pom,
            "/maven2/org/example/base/maven-metadata.xml",
            "<metadata>%s<versioning><versions><version>1.0</version></versions></versioning></metadata>"
                .formatted(name))
        .forEach(
            (path, text) -> {
              files.put(path, Resource.of(text));
              files.put(path + ".sha1", Resource.of(Content.digest("SHA-1", text.getBytes(UTF_8))));
            });
    Repository repository = repository("maven", "\\.pom$", Content.of(files));
    prepare(
        "'%s/bin/keytool' -importcert -noprompt -keystore trust.p12 -storepass changeit -file '%s'"
            .formatted(System.getProperty("java.home"), farm.authority()));

    assertDownloadsOnce(
        repository,
        pom.getBytes(UTF_8),
        machine -> {
          machine.write(
              "pom.xml",
              project.formatted(
                  "<parent>%s<version>[1,2)</version><relativePath/></parent>".formatted(name)
                      + "<artifactId>app</artifactId><version>1</version>"));
          machine.write("settings.xml", mavenSettings(machine, repository));
          return on(
              machine,
              """
              export MAVEN_ARGS= MAVEN_OPTS='%s -Djavax.net.ssl.trustStore=%s/trust.p12
                -Djavax.net.ssl.trustStorePassword=changeit'
              mvn -B --strict-checksums -s settings.xml -gs settings.xml -Dmaven.repo.local=local validate
              """
                  .formatted(javaOptions(), directory));
        });
  }

  private static String mavenSettings(Machine machine, Repository repository) {
    String login = "<server><id>all</id><username>ci</username><password>%s</password></server>";
    return """
        <settings>
          <proxies><proxy><protocol>https</protocol><host>127.0.0.1</host><port>%d</port></proxy></proxies>
          <mirrors><mirror><id>all</id><mirrorOf>*</mirrorOf><url>%s/maven2</url></mirror></mirrors>
          <servers>%s</servers>
        </settings>
        """
        .formatted(
            machine.proxy().getPort(),
            repository.url(),
            machine.token().isEmpty() ? "" : login.formatted(machine.token()));
  }

  @Test
  void npm() throws IOException {
    int port = FreePorts.tcp();
    Repository registry = repository("npm", "\\.tgz$", Content.ofServer(port));
    startVerdaccio(port, registry.url(), "$all");
    publish("127.0.0.1:" + port, "any");

    assertDownloadsOnce(
        registry,
        PAYLOAD,
        machine ->
            on(
                machine,
                """
                npm install @example/greet --prefix=app --registry=%s ${TOKEN:+--//%s/:_authToken=$TOKEN} \
                  %s
                """
                    .formatted(registry.url(), registry.authority(), QUIET_NPM)));
  }

  /** With nothing in between, an archive comes with neither a validator nor a date. */
  @Test
  void npmPublishesAndInstallsThroughARouteWithVerdacciosOwnLogins() throws IOException {
    int port = FreePorts.tcp();
    startVerdaccio(port, "http://127.0.0.1:" + port, "$authenticated");
    List<TestNode> mirrors = mirrorsOf(port, "npm");
    publish(mirrors.get(0).url().getAuthority(), signUp(mirrors.get(0), "publisher"));
    Download install =
        machine ->
            on(
                machine,
                """
        npm install @example/greet --prefix=app --registry=%s --//%s/:_authToken=$TOKEN \\
          --replace-registry-host=always --noproxy=127.0.0.1 %s
        """
                    .formatted(machine.proxy(), machine.proxy().getAuthority(), QUIET_NPM));

    for (TestNode node : mirrors) {
      assertGets(PAYLOAD, install, machine(node, signUp(node, node.name())));
    }

    assertThat(mirrors.get(1).report().peerHits()).as("the document and the archive").isEqualTo(2);
    assertThat(
            closeLater(new Client(mirrors.get(1).url()))
                .get("/@example/greet/-/greet-1.0.0.tgz")
                .status())
        .isEqualTo(401);
  }

  private void startVerdaccio(int port, String publicUrl, String who) throws IOException {
    Files.writeString(
        directory.resolve("verdaccio.yaml"),
        """
        storage: storage
        web: {enable: false}
        auth: {htpasswd: {file: htpasswd}}
        packages: {'**': {access: %s, publish: %1$s}}
        """
            .formatted(who));
    run(
        Map.of("VERDACCIO_PUBLIC_URL", publicUrl),
        Program.installedAt(
            Farm.CHECKOUT.resolve("tests/target/suite/node_modules/.bin/verdaccio")),
        "--config=verdaccio.yaml",
        "--listen=127.0.0.1:" + port);
    awaitPort(port);
  }

  /** Returns the new user's token. */
  private String signUp(TestNode mirror, String name) throws IOException {
    byte[] user = "{\"name\": \"%s\", \"password\": \"secret\"}".formatted(name).getBytes(UTF_8);
    Client client =
        closeLater(new Client(mirror.url()))
            .send(
                "PUT",
                "/-/user/org.couchdb.user:" + name,
                "Content-Type: application/json",
                "Content-Length: " + user.length);
    return new ObjectMapper()
        .readTree(client.write(user).receive().body())
        .required("token")
        .asText();
  }

  private void publish(String registry, String token) throws IOException {
    Program.find("npm");
    prepare(
        """
        mkdir greet
        cp payload greet
        echo '{"name": "@example/greet", "version": "1.0.0"}' >greet/package.json
        npm publish ./greet --registry=http://%s --//%1$s/:_authToken=%2$s %3$s
        """
            .formatted(registry, token, QUIET_NPM));
  }

  @Test
  void pip() throws IOException {
    Program.find("pip3");
    String files = "https://" + farm.repositories().authority("files");
    Repository index = repository("pypi", "\\.whl$", PythonIndex.content(files)).alsoAt("files");

    assertDownloadsOnce(
        index,
        PAYLOAD,
        machine ->
            on(
                machine,
                """
                [ -z "$TOKEN" ] || echo "default login ci password $TOKEN" >.netrc
                export PIP_CONFIG_FILE=/dev/null PIP_FIND_LINKS=
                pip3 install greet --target=app --index-url=%s/simple --no-input --retries=0 \
                  --disable-pip-version-check
                """
                    .formatted(index.url())));
  }

  @Test
  void curlResumesADownload() throws IOException {
    Program.find("curl");
    Repository releases =
        repository(
            "downloads", "\\.iso$", Content.of(Map.of("/releases/1.0.iso", Resource.of(PAYLOAD))));

    assertDownloadsOnce(
        releases,
        PAYLOAD,
        machine ->
            on(
                machine,
                """
                curl -fsSL -b jar -c jar -o file --range 0-262143 %s/releases/1.0.iso
                curl -fsSL -b jar -c jar -o file --continue-at - %1$s/releases/1.0.iso
                """
                    .formatted(releases.url(machine))));
  }

  @Test
  void chromium() throws IOException {
    Program.find("certutil");
    String script = "result.textContent = 'ran ' + 6 * 7";
    Repository releases =
        repository(
            "downloads",
            "\\.js$",
            Content.of(
                Map.of(
                    "/releases/2.0/",
                    Resource.of("<!doctype html><p id=result></p><script src=app.js></script>")
                        .with("Content-Type: text/html"),
                    "/releases/2.0/app.js",
                    Resource.of(script))));

    for (int i = 0; i < 3; i++) {
      releases.answer503(i == 2);
      assertThat(browse(machine(farm.node(i), ""), releases.url() + "/releases/2.0/"))
          .contains("ran 42");
      assertThat(releases.artifactBytes()).isEqualTo(script.length());
    }
  }

  private String browse(Machine machine, String page) {
    on(
            machine,
            """
            mkdir -p .pki/nssdb
            certutil -d sql:.pki/nssdb -N --empty-password
            certutil -d sql:.pki/nssdb -A -t C,, -n covey -i "$SSL_CERT_FILE"
            """)
        .succeed();
    Path profile = machine.home().resolve("profile");
    return run(
            machine.environment(),
            Chromium.dump(profile, page, "--proxy-server=" + machine.proxy()))
        .succeed();
  }
}
