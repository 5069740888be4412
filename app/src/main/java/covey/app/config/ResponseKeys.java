package covey.app.config;

import covey.proxy.rule.SyntheticResponse;
import covey.proxy.rule.Template;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.eclipse.jetty.http.MimeTypes;

/** Reads {@code redirect} and {@code respond}. */
final class ResponseKeys {
  private static final int LARGEST_FILE = 1 << 20;
  private static final String HTML = "text/html; charset=utf-8";
  private static final String TEXT = "text/plain; charset=utf-8";

  private ResponseKeys() {}

  static Optional<SyntheticResponse> redirect(YamlValue section) {
    Section keys = new Section(section.ifSection(), List.of("to", "status"));
    if (keys.find("to").isEmpty()) {
      section.note("needs 'to', as in {to: \"https://${host}${target}\", status: 301}");
    }
    int status = keys.one("status", ResponseKeys::redirectStatus).orElse(302);
    return keys.one("to", ResponseKeys::location).map(to -> SyntheticResponse.redirect(status, to));
  }

  static Optional<SyntheticResponse> respond(YamlValue section) {
    Section keys = new Section(section.ifSection(), List.of("status", "body", "file"));
    int status = keys.one("status", ResponseKeys::status).orElse(200);
    Optional<YamlValue> body = keys.find("body");
    boolean hasContent = body.isPresent() || keys.find("file").isPresent();
    if (body.isPresent() && keys.find("file").isPresent()) {
      section.note("takes 'body' or 'file', not both");
    } else if (!hasContent && keys.find("status").isEmpty()) {
      section.note("needs a status, a body or a file, as in {status: 403, body: Closed.}");
    } else if (hasContent && (status == 204 || status == 205)) {
      section.note("a " + status + " has no body");
    }
    String text = body.flatMap(YamlValue::text).orElse("");
    return keys.one("file", name -> file(status, Path.of(name)))
        .or(
            () ->
                Optional.of(
                    SyntheticResponse.of(
                        status,
                        text.strip().startsWith("<") ? HTML : TEXT,
                        text.getBytes(StandardCharsets.UTF_8))));
  }

  /** Reads the file now, so that no request waits for a disk. */
  static SyntheticResponse file(int status, Path file) {
    if (!Files.isRegularFile(file)) {
      throw Values.refusal(file.toString(), "is not a file");
    }
    try (InputStream in = Files.newInputStream(file)) {
      byte[] bytes = in.readNBytes(LARGEST_FILE + 1);
      if (bytes.length > LARGEST_FILE) {
        throw Values.refusal(file.toString(), "is larger than 1M");
      }
      String type =
          Objects.requireNonNullElse(
              MimeTypes.DEFAULTS.getMimeByExtension(file.toString()), "text/plain");
      return SyntheticResponse.of(
          status, type.startsWith("text/") ? type + "; charset=utf-8" : type, bytes);
    } catch (IOException e) {
      throw Values.refusal(file.toString(), "cannot be read: " + e.getClass().getSimpleName());
    }
  }

  private static Template location(String text) {
    if (!text.matches("(/|\\$\\{(target|scheme)}|[A-Za-z][\\w+.-]*://)[!-~]{0,8192}")) {
      throw Values.refusal(
          text, "is not a URL or a path in ASCII, such as \"https://${host}${target}\" or /new");
    }
    return new Template(text);
  }

  private static int redirectStatus(String text) {
    if (!text.matches("30[12378]")) {
      throw Values.refusal(text, "is not one of 301, 302, 303, 307 and 308");
    }
    return Integer.parseInt(text);
  }

  private static int status(String text) {
    if (!text.matches("[245]\\d\\d") || text.equals("206")) {
      throw Values.refusal(text, "is not a 2xx, 4xx or 5xx status; for a 3xx, use redirect");
    }
    return Integer.parseInt(text);
  }
}
