package covey.tests;

import covey.tests.harness.Program;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * How every test starts the browser: headless, and unable to resolve the names of its calls home.
 */
public final class Chromium {
  static final List<String> FLAGS =
      List.of(
          "--headless",
          "--no-sandbox",
          "--disable-gpu",
          "--disable-dev-shm-usage",
          "--disable-background-networking",
          "--disable-component-update",
          "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1");

  private Chromium() {}

  static String program() {
    return Program.find("chromium", "chromium-browser", "google-chrome");
  }

  static Map<String, String> environment(Path profile) {
    return Map.of("XDG_CONFIG_HOME", profile.toString(), "XDG_CACHE_HOME", profile.toString());
  }

  /** The command that prints a page once it has loaded. */
  public static String[] dump(Path profile, String page, String... flags) {
    List<String> command = new ArrayList<>(List.of(program(), "--user-data-dir=" + profile));
    command.addAll(FLAGS);
    command.addAll(List.of(flags));
    command.addAll(List.of("--dump-dom", page));
    return command.toArray(String[]::new);
  }
}
