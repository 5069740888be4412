package covey.tests;

import covey.tests.harness.Program;
import java.io.File;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.logging.Level;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.logging.LogEntry;
import org.openqa.selenium.logging.LogType;

/** The installed Chromium. Both programs are named, so Selenium looks for and fetches nothing. */
final class Browser implements AutoCloseable {
  private final ChromeDriver driver;

  Browser(Path profile) {
    ChromeDriverService service =
        new ChromeDriverService.Builder()
            .usingDriverExecutable(new File(Program.find("chromedriver")))
            .withEnvironment(Chromium.environment(profile))
            .withTimeout(Duration.ofSeconds(90))
            .build();
    ChromeOptions options =
        new ChromeOptions()
            .setBinary(Chromium.program())
            .addArguments(Chromium.FLAGS)
            .addArguments("--no-proxy-server", "--window-size=400,800");
    options.setCapability("goog:loggingPrefs", Map.of(LogType.BROWSER, Level.WARNING.getName()));
    driver = new ChromeDriver(service, options);
  }

  void open(URI page) {
    driver.get(page.toString());
  }

  Object run(String script, Object... arguments) {
    return driver.executeScript(script, arguments);
  }

  /** The text of each visible match, read in one step since the page keeps changing. */
  List<String> texts(String selector) {
    String script =
        "return [...document.querySelectorAll(arguments[0])]"
            + ".filter(e => e.checkVisibility()).map(e => e.innerText)";
    return ((List<?>) run(script, selector)).stream().map(String::valueOf).toList();
  }

  String text(String selector) {
    return String.join("\n", texts(selector));
  }

  /** Types into a field or goes to a button, and presses Enter. */
  void enter(String selector, String text) {
    run("document.querySelector(arguments[0]).value = ''", selector);
    driver.findElement(By.cssSelector(selector)).sendKeys(text, Keys.ENTER);
  }

  void press(String selector) {
    enter(selector, "");
  }

  /** Script errors, failed loads and breaches of the page's policy, since the last call. */
  List<String> complaints() {
    return driver.manage().logs().get(LogType.BROWSER).getAll().stream()
        .map(LogEntry::getMessage)
        .toList();
  }

  @Override
  public void close() {
    driver.quit();
  }
}
