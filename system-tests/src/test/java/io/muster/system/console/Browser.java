package io.muster.system.console;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.sun.security.auth.module.UnixSystem;
import java.io.File;
import java.io.IOException;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.openqa.selenium.By;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.StaleElementReferenceException;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.interactions.Actions;
import org.openqa.selenium.logging.LogEntry;
import org.openqa.selenium.logging.LogType;

/** Headless Chromium, from the PATH. */
final class Browser implements AutoCloseable {
  static final Duration PATIENCE = Duration.ofSeconds(90);

  /** A name for loopback that the browser does not count as secure. */
  static final String INSECURE_HOST = "console.test";

  private final ChromeDriver driver;

  Browser() {
    ChromeOptions options = new ChromeOptions().setBinary(onPath("chromium"));
    options.addArguments(
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--disable-dev-shm-usage",
        "--no-first-run",
        "--no-proxy-server",
        "--host-resolver-rules=MAP " + INSECURE_HOST + " 127.0.0.1",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync");
    if (new UnixSystem().getUid() == 0) options.addArguments("--no-sandbox");
    options.setCapability("goog:loggingPrefs", Map.of(LogType.BROWSER, "WARNING"));
    ChromeDriverService service =
        new ChromeDriverService.Builder().usingDriverExecutable(onPath("chromedriver")).build();
    driver = new ChromeDriver(service, options);
    resize(1280, 800);
  }

  /** Loads a page afresh, and forgets what earlier ones logged. */
  void open(String url) {
    driver.get("about:blank");
    driver.manage().logs().get(LogType.BROWSER);
    driver.get(url);
  }

  /** Follows a link within the console. */
  void go(String page) {
    run("location.hash = arguments[0]", "#/" + page);
  }

  void go(String page, String id) {
    go(page + "?id=" + URLEncoder.encode(id, StandardCharsets.UTF_8));
  }

  Object run(String script, Object... arguments) {
    return driver.executeScript(script, arguments);
  }

  List<String> texts(String selector) {
    return strings(
        "[...document.querySelectorAll(arguments[0])].map(it => it.textContent)", selector);
  }

  List<String> strings(String expression, Object... arguments) {
    return ((List<?>) run("return " + expression, arguments))
        .stream().map(String::valueOf).toList();
  }

  /** Waits until the elements that match, taken together, hold each of the texts. */
  void sees(String selector, String... parts) {
    eventually(
        selector, texts -> assertThat(String.join("\n", texts)).isNotEmpty().contains(parts));
  }

  void counts(String selector, int expected) {
    eventually(selector, texts -> assertThat(texts.size()).as(selector).isEqualTo(expected));
  }

  void eventually(String selector, Consumer<List<String>> check) {
    await()
        .atMost(PATIENCE)
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(50))
        .pollInSameThread()
        .untilAsserted(() -> check.accept(texts(selector)));
  }

  WebElement find(String selector) {
    eventually(selector, texts -> assertThat(texts).as(selector).isNotEmpty());
    return driver.findElement(By.cssSelector(selector));
  }

  /** Clicks the first element with exactly this text, once it is there and takes clicks. */
  void click(String selector, String text) {
    String enabled = selector + ":not([aria-disabled])";
    await()
        .atMost(PATIENCE)
        .pollDelay(Duration.ZERO)
        .pollInSameThread()
        .ignoreException(StaleElementReferenceException.class)
        .untilAsserted(
            () -> {
              WebElement found =
                  (WebElement)
                      run(
                          "return [...document.querySelectorAll(arguments[0])].find(it => it.textContent === arguments[1])",
                          enabled,
                          text);
              assertThat(found).as("%s among %s", text, texts(enabled)).isNotNull();
              found.click();
            });
  }

  void press(CharSequence... keys) {
    new Actions(driver).sendKeys(keys).perform();
  }

  String focusedText() {
    return driver.switchTo().activeElement().getText();
  }

  /** Returns the script errors and policy violations since the last call. */
  List<String> complaints() {
    return driver.manage().logs().get(LogType.BROWSER).getAll().stream()
        .map(LogEntry::getMessage)
        .toList();
  }

  String clipboard() {
    driver.setPermission("clipboard-read", "granted");
    return (String) run("return navigator.clipboard.readText()");
  }

  void prefer(String colourScheme) {
    List<Map<String, String>> features =
        List.of(Map.of("name", "prefers-color-scheme", "value", colourScheme));
    driver.executeCdpCommand("Emulation.setEmulatedMedia", Map.of("features", features));
  }

  void resize(int width, int height) {
    driver.executeCdpCommand(
        "Emulation.setDeviceMetricsOverride",
        Map.of("width", width, "height", height, "deviceScaleFactor", 1, "mobile", false));
  }

  /** Leaves a picture in {@code target/console}, for people to look at. */
  void screenshot(String name) throws IOException {
    Path folder = Files.createDirectories(Path.of("target", "console"));
    Files.write(folder.resolve(name + ".png"), driver.getScreenshotAs(OutputType.BYTES));
  }

  /** Leaves pictures at the widths of a phone and a desktop, and checks that the page fits both. */
  void photograph(String name) throws IOException {
    for (int width : new int[] {390, 1280}) {
      resize(width, 800);
      run("return new Promise(requestAnimationFrame)");
      assertThat(run("return document.documentElement.scrollWidth <= innerWidth"))
          .as("%s fits %d pixels", name, width)
          .isEqualTo(true);
      resize(
          width, (int) Math.min(1_600, (long) run("return document.documentElement.scrollHeight")));
      screenshot(width == 390 ? name + "-phone" : name);
    }
    resize(1280, 800);
  }

  @Override
  public void close() {
    driver.quit();
  }

  private static File onPath(String program) {
    return Stream.of(System.getenv("PATH").split(File.pathSeparator))
        .map(folder -> new File(folder, program))
        .filter(File::canExecute)
        .findFirst()
        .orElseThrow(
            () -> new AssertionError(program + " is not on the PATH; .ci/run installs it"));
  }
}
