package covey.tests.farm;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * A build machine that has downloaded nothing yet.
 *
 * @param authority the certificate that it trusts
 * @param token empty if it has none
 */
record Machine(Path home, URI proxy, Path authority, String token) {
  private static final List<String> TRUST =
      List.of(
          "SSL_CERT_FILE",
          "CURL_CA_BUNDLE",
          "PIP_CERT",
          "REQUESTS_CA_BUNDLE",
          "NODE_EXTRA_CA_CERTS",
          "CARGO_HTTP_CAINFO",
          "MAMBA_SSL_VERIFY");

  Map<String, String> environment() {
    Map<String, String> variables = new HashMap<>();
    TRUST.forEach(name -> variables.put(name, authority.toString()));
    variables.put("https_proxy", proxy.toString());
    variables.put("HOME", home.toString());
    for (String name : List.of("XDG_CONFIG_HOME", "XDG_CACHE_HOME", "XDG_DATA_HOME")) {
      variables.put(name, "");
    }
    variables.put("TOKEN", token);
    return variables;
  }

  void write(String name, String text) throws IOException {
    Files.createDirectories(home.resolve(name).getParent());
    Files.writeString(home.resolve(name), text);
  }

  /** Whether one of its files has just these bytes. */
  boolean has(byte[] bytes) throws IOException {
    try (Stream<Path> files = Files.walk(home)) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        if (Files.size(file) == bytes.length && Arrays.equals(Files.readAllBytes(file), bytes)) {
          return true;
        }
      }
      return false;
    }
  }
}
