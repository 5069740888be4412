package covey.tests.farm;

import static java.nio.charset.StandardCharsets.UTF_8;

import covey.tests.harness.FreePorts;
import covey.tests.harness.Program;
import covey.tests.harness.Resource;
import covey.tests.harness.ScriptedOrigin.Asked;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** A real docker-registry on loopback. */
final class ImageRegistry {
  private final int port = FreePorts.tcp();
  private final Path directory;
  private final Function<String[], Program> runner;

  ImageRegistry(Path directory, Function<String[], Program> runner) throws IOException {
    this.directory = directory;
    this.runner = runner;
    Files.writeString(
        directory.resolve("registry.yaml"),
        """
        version: 0.1
        log: {level: error, accesslog: {disabled: true}}
        storage: {filesystem: {rootdirectory: '%s/registry'}}
        http: {addr: '127.0.0.1:%d'}
        """
            .formatted(directory, port));
    runner.apply(new String[] {Program.find("docker-registry"), "serve", "registry.yaml"});
    FarmScenario.awaitPort(port);
  }

  int port() {
    return port;
  }

  Function<Asked, Resource> content() {
    return Content.ofServer(port);
  }

  /** Pushes an image as {@code NAME:latest}, and returns the length of all its blobs. */
  long push(String name, byte[]... layers) throws IOException {
    Path image = Files.createTempDirectory(directory, "image");
    byte[] configuration = "{\"architecture\": \"amd64\", \"os\": \"linux\"}".getBytes(UTF_8);
    long length = configuration.length;
    List<String> descriptors = new ArrayList<>();
    for (byte[] layer : layers) {
      descriptors.add(blob(image, "layer.v1.tar", layer));
      length += layer.length;
    }
    Files.writeString(
        image.resolve("manifest.json"),
        """
        {"schemaVersion": 2, "mediaType": "application/vnd.oci.image.manifest.v1+json",
         "config": %s, "layers": %s}
        """
            .formatted(blob(image, "config.v1+json", configuration), descriptors));
    runner
        .apply(
            new String[] {
              Program.find("skopeo"),
              "copy",
              "--insecure-policy",
              "--preserve-digests",
              "--dest-tls-verify=false",
              "dir:" + image,
              "docker://127.0.0.1:" + port + "/" + name
            })
        .succeed();
    return length;
  }

  private static String blob(Path image, String type, byte[] bytes) throws IOException {
    String digest = Content.sha256(bytes);
    Files.write(image.resolve(digest), bytes);
    return "{\"mediaType\": \"application/vnd.oci.image.%s\", \"digest\": \"sha256:%s\", \"size\": %d}"
        .formatted(type, digest, bytes.length);
  }
}
