package io.slabpool.demo;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.AddHasCdp;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.remote.HttpCommandExecutor;
import org.openqa.selenium.remote.RemoteExecuteMethod;
import org.openqa.selenium.remote.RemoteWebDriver;
import org.openqa.selenium.remote.http.HttpClient;

/** The installed Chromium, headless, able to reach nothing but loopback. */
record Browser(ChromeDriverService service, RemoteWebDriver driver) implements AutoCloseable {

    static Browser open() throws IOException {
        Path chromium = Tools.find("chromium", "chromium-browser", "google-chrome");
        ChromeDriverService service = new ChromeDriverService.Builder()
                .usingDriverExecutable(Tools.find("chromedriver").toFile())
                .build();
        ChromeOptions options = new ChromeOptions()
                .setBinary(chromium.toFile())
                .addArguments(
                        "--headless",
                        "--hide-scrollbars",
                        "--disable-gpu",
                        "--disable-quic",
                        "--disable-dev-shm-usage",
                        "--no-first-run",
                        "--no-proxy-server",
                        "--disable-background-networking",
                        "--disable-component-update",
                        "--disable-sync",
                        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1");
        if (System.getProperty("user.name").equals("root")) {
            options.addArguments("--no-sandbox"); // Chromium does not start as root otherwise.
        }
        options.setCapability("goog:loggingPrefs", Map.of("browser", "WARNING"));
        service.start();
        try {
            HttpClient client = HttpClient.Factory.createDefault().createClient(service.getUrl());
            HttpCommandExecutor commands =
                    new HttpCommandExecutor(client, new AddHasCdp().getAdditionalCommands(), service.getUrl());
            return new Browser(service, new RemoteWebDriver(commands, options));
        } catch (RuntimeException e) {
            stop(service);
            throw e;
        }
    }

    /** Gives the page a viewport of exactly this size. A phone also has touch, and two pixels to the point. */
    void emulate(int width, int height, boolean phone) {
        devTools(
                "Emulation.setDeviceMetricsOverride",
                Map.of("width", width, "height", height, "deviceScaleFactor", phone ? 2 : 1, "mobile", phone));
        devTools("Emulation.setTouchEmulationEnabled", Map.of("enabled", phone));
    }

    /** WebDriver's own becomes two single clicks if the browser takes half a second over the first. */
    void doubleClick(WebElement element) {
        List<?> middle = (List<?>) requireNonNull(driver.executeScript("""
                arguments[0].scrollIntoView({ block: "center" });
                const box = arguments[0].getBoundingClientRect();
                return [box.x + box.width / 2, box.y + box.height / 2];""", element));
        for (int count = 1; count <= 2; count++) {
            for (String type : List.of("mousePressed", "mouseReleased")) {
                devTools(
                        "Input.dispatchMouseEvent",
                        Map.of(
                                "type",
                                type,
                                "x",
                                middle.get(0),
                                "y",
                                middle.get(1),
                                "button",
                                "left",
                                "clickCount",
                                count));
            }
        }
    }

    private void devTools(String command, Map<String, Object> parameters) {
        new AddHasCdp()
                .getImplementation(driver.getCapabilities(), new RemoteExecuteMethod(driver))
                .executeCdpCommand(command, parameters);
    }

    @Override
    public void close() {
        try {
            driver.quit();
        } finally {
            stop(service);
        }
    }

    /** Closing the service alone would leave chromedriver running. */
    private static void stop(ChromeDriverService service) {
        try (service) {
            service.stop();
        }
    }
}
