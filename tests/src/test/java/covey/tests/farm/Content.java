package covey.tests.farm;

import static java.nio.charset.StandardCharsets.UTF_8;

import covey.tests.harness.Resource;
import covey.tests.harness.ScriptedOrigin.Asked;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/** What a repository holds, and the means to make it. */
final class Content {
  static final Resource MISSING = Resource.of("not found").withStatus(404);

  private Content() {}

  static Function<Asked, Resource> of(Map<String, Resource> byPath) {
    return request -> byPath.getOrDefault(path(request), MISSING);
  }

  static Function<Asked, Resource> ofDirectory(Path root) {
    return request -> {
      Path file = root.resolve(path(request).substring(1));
      try {
        return Files.isRegularFile(file) ? Resource.of(Files.readAllBytes(file)) : MISSING;
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    };
  }

  /** What a real server on loopback answers, less its {@code Vary}. */
  static Function<Asked, Resource> ofServer(int port) {
    HttpClient client = HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    return request -> {
      String accept = request.head().header("Accept");
      HttpResponse<byte[]> response =
          client
              .sendAsync(
                  HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + request.target()))
                      .header("Accept", accept.isEmpty() ? "*/*" : accept)
                      .build(),
                  HttpResponse.BodyHandlers.ofByteArray())
              .join();
      Resource answer = Resource.of(response.body()).withStatus(response.statusCode());
      for (String name :
          List.of("Content-Type", "Docker-Content-Digest", "Docker-Distribution-Api-Version")) {
        for (String value : response.headers().allValues(name)) {
          answer = answer.with(name + ": " + value);
        }
      }
      return answer;
    };
  }

  static String path(Asked request) {
    return URI.create(request.target()).normalize().getPath();
  }

  static Resource json(String text) {
    return Resource.of(text).with("Content-Type: application/json");
  }

  /** An archive of one binary file, and of texts by their names. */
  static byte[] zip(String name, byte[] bytes, Map<String, String> texts) throws IOException {
    ByteArrayOutputStream archive = new ByteArrayOutputStream();
    try (ZipOutputStream out = new ZipOutputStream(archive)) {
      out.putNextEntry(new ZipEntry(name));
      out.write(bytes);
      for (Map.Entry<String, String> text : texts.entrySet()) {
        out.putNextEntry(new ZipEntry(text.getKey()));
        out.write(text.getValue().getBytes(UTF_8));
      }
    }
    return archive.toByteArray();
  }

  static String sha256(byte[] bytes) {
    return digest("SHA-256", bytes);
  }

  static String digest(String algorithm, byte[] bytes) {
    try {
      return HexFormat.of().formatHex(MessageDigest.getInstance(algorithm).digest(bytes));
    } catch (NoSuchAlgorithmException e) {
      throw new AssertionError(e);
    }
  }
}
