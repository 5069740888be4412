package covey.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import covey.proxy.tls.Certificates;
import covey.proxy.tls.KeyFiles;
import covey.proxy.tls.Trust;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;

/** A self-signed certificate and its key, as OpenSSL writes them. */
public record TestCertificate(Path certificate, Path key) {
  public static final String LOCAL = "DNS:localhost,IP:127.0.0.1,IP:::1";

  public static TestCertificate make(Path directory, String name, String names) throws Exception {
    return make(directory, name, names, "ecparam -name prime256v1 -genkey");
  }

  static TestCertificate make(Path directory, String name, String names, String keyCommand)
      throws Exception {
    String first = keyCommand.replaceFirst(" ", " -out " + name + ".key ");
    openssl(directory, first);
    openssl(
        directory,
        "req -x509 -key %1$s.key -out %1$s.crt -subj /CN=%1$s -addext subjectAltName=%2$s"
            .formatted(name, names));
    return new TestCertificate(directory.resolve(name + ".crt"), directory.resolve(name + ".key"));
  }

  private static void openssl(Path directory, String arguments) throws Exception {
    run(directory, ("openssl " + arguments).split(" "));
  }

  static String run(Path directory, String... command) throws Exception {
    Process process =
        new ProcessBuilder(command).directory(directory.toFile()).redirectErrorStream(true).start();
    String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    assertThat(process.waitFor()).as(output).isZero();
    return output;
  }

  KeyFiles files() {
    return new KeyFiles(certificate, key);
  }

  public Certificates shown() throws IOException {
    return Certificates.read(List.of(files()));
  }

  public Trust trust() throws IOException {
    return Trust.systemAnd(List.of(certificate));
  }
}
