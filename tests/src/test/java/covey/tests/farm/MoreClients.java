package covey.tests.farm;

import static covey.tests.farm.Content.json;
import static covey.tests.farm.Content.sha256;
import static org.assertj.core.api.Assertions.assertThat;

import covey.tests.harness.Program;
import covey.tests.harness.Resource;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.Test;

/** The clients that take long to install. Only {@code tests/clients} runs them. */
class MoreClients extends FarmScenario {
  @Test
  void go() throws IOException {
    Program.find("go");
    String module = "module example.org/Greet\n";
    String root = "example.org/Greet@v1.0.0/";
    String base = "/example.org/!greet/@v/";
    byte[] zip =
        Content.zip(
            root + "payload",
            PAYLOAD,
            Map.of(root + "go.mod", module, root + "greet.go", "package greet\n"));
    Repository proxy =
        repository(
            "go",
            "\\.zip$",
            Content.of(
                Map.of(
                    base + "list", Resource.of("v1.0.0\n"),
                    base + "v1.0.0.info", json("{\"Version\": \"v1.0.0\"}"),
                    base + "v1.0.0.mod", Resource.of(module),
                    base + "v1.0.0.zip", Resource.of(zip))));

    assertDownloadsOnce(
        proxy,
        PAYLOAD,
        machine ->
            on(
                machine,
                """
                export GOPATH=$HOME/go GOPROXY=%s GOSUMDB=off GOFLAGS=-modcacherw
                go telemetry off
                mkdir app
                cd app
                go mod init app
                go get example.org/Greet@latest
                """
                    .formatted(proxy.url(machine))));
  }

  @Test
  void cargo() throws IOException {
    Program.find("cargo");
    prepare(
        """
        mkdir -p greet-1.0.0/src
        cp payload greet-1.0.0
        touch greet-1.0.0/src/lib.rs
        printf '[package]\\nname = "greet"\\nversion = "1.0.0"\\n' >greet-1.0.0/Cargo.toml
        tar czf greet.crate greet-1.0.0
        """);
    byte[] crate = read("greet.crate");
    String url = "https://" + farm.repositories().authority("cargo");
    String entry =
        """
        {"name": "greet", "vers": "1.0.0", "deps": [], "cksum": "%s", "features": {}, "yanked": false}
        """;
    String config = "{\"dl\": \"%s/api/v1/crates\", \"auth-required\": %b}";
    Repository registry =
        repository(
            "cargo",
            "/download$",
            request ->
                Content.of(
                        Map.of(
                            "/index/config.json",
                                json(
                                    config.formatted(
                                        url, !request.head().header("Authorization").isEmpty())),
                            "/index/gr/ee/greet", Resource.of(entry.formatted(sha256(crate))),
                            "/api/v1/crates/greet/1.0.0/download", Resource.of(crate)))
                    .apply(request));

    assertDownloadsOnce(
        registry,
        PAYLOAD,
        machine ->
            on(
                machine,
                """
                export CARGO_HOME=$HOME/.cargo RUSTUP_HOME=${RUSTUP_HOME:-%s/.rustup} CARGO_NET_RETRY=0
                export CARGO_REGISTRIES_FARM_INDEX=sparse+%s/index/
                export CARGO_REGISTRY_GLOBAL_CREDENTIAL_PROVIDERS=cargo:token
                [ -z "$TOKEN" ] || export CARGO_REGISTRIES_FARM_TOKEN=$TOKEN
                cargo new --vcs none app
                cd app
                cargo add --registry farm greet
                cargo fetch
                """
                    .formatted(System.getProperty("user.home"), url)));
  }

  /** The channel has only repodata.json, so the client meets 404s for the other forms first. */
  @Test
  void micromamba() throws IOException {
    Program.find("micromamba");
    String record =
        "\"name\": \"greet\", \"version\": \"1.0\", \"build\": \"0\", \"build_number\": 0, \"depends\": []";
    prepare(
        """
        mkdir info
        echo '{%s}' >info/index.json
        echo payload >info/files
        tar cjf greet.tar.bz2 info payload
        """
            .formatted(record));
    byte[] archive = read("greet.tar.bz2");
    String index =
        """
        {"info": {"subdir": "noarch"}, "packages": {"greet-1.0-0.tar.bz2": {%s, "size": %d, "sha256": "%s"}}}
        """;
    Repository channel =
        repository(
            "conda",
            "\\.tar\\.bz2$",
            Content.of(
                Map.of(
                    "/team/linux-64/repodata.json", json("{\"packages\": {}}"),
                    "/team/noarch/repodata.json",
                        json(index.formatted(record, archive.length, sha256(archive))),
                    "/team/noarch/greet-1.0-0.tar.bz2", Resource.of(archive))));

    assertDownloadsOnce(
        channel,
        PAYLOAD,
        machine ->
            on(
                machine,
                """
                micromamba create --yes --root-prefix "$HOME/root" --prefix "$HOME/app" \
                  --platform linux-64 --override-channels --channel %s/team greet
                """
                    .formatted(channel.url(machine))));
  }

  @Test
  void dnf() throws IOException {
    Program.find("dnf");
    prepare(
        """
        printf '%s\\n' 'Name: greet' 'Version: 1.0' 'Release: 1' 'Summary: bytes' 'License: none' \
          'BuildArch: noarch' %description %install "cp $PWD/payload %{buildroot}" %files /payload >spec
        rpmbuild -bb --define "_rpmdir $PWD/el9" spec
        createrepo_c el9
        """);
    Repository repository = repository("rpm", "\\.rpm$", Content.ofDirectory(directory));

    assertDownloadsOnce(
        repository,
        read("el9/noarch/greet-1.0-1.noarch.rpm"),
        machine -> {
          machine.write(
              "dnf.conf",
              """
              [main]
              reposdir=/dev/null
              sslcacert=%s
              retries=1
              [farm]
              baseurl=%s/el9
              """
                  .formatted(machine.authority(), repository.url(machine)));
          return on(
              machine,
              "dnf -y -c dnf.conf --installroot=$HOME/root --releasever=9 install --downloadonly greet");
        });
  }

  /** A whole model by its commit, and then one file by its branch. */
  @Test
  void huggingFace() throws IOException {
    Repository hub =
        repository("models", "\\.safetensors$", Content.of(model("team/model", "1", PAYLOAD)));

    assertDownloadsOnce(
        hub,
        PAYLOAD,
        machine ->
            hf(
                machine,
                hub,
                "hf download team/model; HF_HOME=$HOME/other hf download team/model config.json"));
  }

  @Test
  void huggingFaceSeesABranchMoveAndFetchesOnlyWhatChanged() throws IOException {
    Map<String, Resource> paths = new ConcurrentHashMap<>();
    Repository hub = repository("models", "\\.safetensors$", Content.of(paths));
    byte[] retrained = Resource.noise("retrained", PAYLOAD.length);

    for (String digit : List.of("1", "2", "3")) {
      byte[] weights = digit.equals("3") ? retrained : PAYLOAD;
      paths.putAll(model("team/moving", digit, weights));
      Machine machine = machine(farm.node(0), "");
      assertGets(
          weights, same -> hf(same, hub, "hf download team/moving model.safetensors"), machine);
      assertThat(machine.home().resolve("hf/hub/models--team--moving/refs/main"))
          .hasContent(digit.repeat(40));
    }

    assertThat(hub.artifactBytes()).isEqualTo(2L * PAYLOAD.length);
  }

  private Program hf(Machine machine, Repository hub, String script) {
    Program.find("hf");
    return on(
        machine,
        """
        export HF_HOME=$HOME/hf HF_ENDPOINT=%s HF_TOKEN=$TOKEN HF_HUB_DISABLE_XET=1
        export HF_HUB_DISABLE_TELEMETRY=1 HF_HUB_DISABLE_UPDATE_CHECK=1
        %s
        """
            .formatted(hub.url(), script));
  }

  /** The Hub redirects a small file to itself, and a large one to its storage. */
  private static Map<String, Resource> model(String name, String digit, byte[] weights) {
    String commit = digit.repeat(40);
    String cached = "/api/resolve-cache/models/" + name + "/" + commit + "/config.json";
    Map<String, Resource> paths = new HashMap<>();
    paths.put(cached, json("{}").with("X-Repo-Commit: " + commit));
    Resource summary =
        json(
            """
            {"id": "%s", "sha": "%s",
             "siblings": [{"rfilename": "config.json"}, {"rfilename": "model.safetensors"}]}
            """
                .formatted(name, commit));
    Resource tree =
        json(
            """
            [{"type": "file", "path": "config.json", "size": 2, "oid": "%s"},
             {"type": "file", "path": "model.safetensors", "size": %d, "oid": "%1$s",
              "lfs": {"oid": "%s", "size": %2$d, "pointerSize": 131}}]
            """
                .formatted(commit, weights.length, sha256(weights)));
    paths.put("/api/models/" + name, summary);
    for (String revision : new String[] {"main", commit}) {
      paths.put("/api/models/" + name + "/revision/" + revision, summary);
      paths.put("/api/models/" + name + "/tree/" + revision, tree);
      paths.put(
          "/" + name + "/resolve/" + revision + "/config.json",
          Resource.of("").withStatus(307).with("Location: " + cached, "X-Repo-Commit: " + commit));
      paths.put(
          "/" + name + "/resolve/" + revision + "/model.safetensors",
          Resource.of(weights)
              .with(
                  "X-Repo-Commit: " + commit,
                  "X-Linked-Etag: \"" + sha256(weights) + "\"",
                  "X-Linked-Size: " + weights.length));
    }
    return paths;
  }
}
