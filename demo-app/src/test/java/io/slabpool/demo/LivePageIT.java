package io.slabpool.demo;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.openqa.selenium.By.cssSelector;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.openqa.selenium.NoSuchElementException;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.remote.RemoteWebDriver;

/** The page at {@code /}, in a real browser. */
class LivePageIT {

    private static final String MARKUP = "<i>a&amp;b";

    /** Counts the pixels of a chart that have the colour of the "used" series. */
    private static final String USED_PIXELS = """
            const canvas = document.querySelector(arguments[0]);
            const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
            return new Uint32Array(data.buffer).filter((abgr) => abgr === 0xffb0db3d).length;
            """;

    @AutoClose
    private Browser browser;

    @AutoClose
    private Demo demo;

    private RemoteWebDriver page;

    @BeforeEach
    void openBrowser() throws IOException {
        browser = Browser.open();
        page = browser.driver();
    }

    /** With {@code -Dscreenshot.seconds=50}, the picture shows the minute that is in the documentation. */
    @Test
    void chartsEveryPoolWithNothingButTheDemoToAsk() throws Exception {
        visit();
        waitUntil(() -> text("#story").startsWith("A burst"));
        Thread.sleep(Duration.ofSeconds(Long.getLong("screenshot.seconds", 0)));
        Files.write(Path.of("target/dashboard.png"), page.getScreenshotAs(OutputType.BYTES));

        assertThat(texts(".pool h2")).containsExactlyInAnyOrder("orders", "io", "index", "values");
        assertThat(pool("orders").getText())
                .contains("Blocks of 4 KiB, limit 256 MiB", "Used / committed", "Cache occupancy", "Memory waste")
                .contains("Evictions", "Slabs released", "Blocks moved");
        assertThat(page.findElements(cssSelector(".pool canvas"))).hasSize(24);
        assertThat(text("#used")).endsWith(" MiB");
        assertThat(text("body")).doesNotContain("NaN", "undefined");
        waitUntil(() -> (Long) page.executeScript(USED_PIXELS, "#process canvas") > 20);

        assertThat((List<?>) page.executeScript("return performance.getEntriesByType('resource').map(r => r.name)"))
                .isNotEmpty()
                .allMatch(url -> url.toString().startsWith(demo.address().toString()));
        assertThat(page.manage().logs().get("browser").getAll()).isEmpty();
    }

    @Test
    void theControlsChangeThePoolsAndTheWorkload() throws Exception {
        visit(
                "--demo.steady=1h",
                "--demo.burst=2s",
                "--demo.quiet=1h",
                "--demo.burst-size=64MB",
                "--allocator.defaults.release-delay=1h");
        Http http = demo.http();

        WebElement cacheSize = pool("orders").findElement(cssSelector("input"));
        cacheSize.clear();
        cacheSize.sendKeys("32");
        pool("orders").findElement(cssSelector(".set")).click();
        waitUntil(() -> pool("orders").getText().contains("Cache size is now 32"));
        assertThat(http.meter("allocator.cache.size", "pool:orders")).isEqualTo(32);

        page.findElement(cssSelector("#burst")).click();
        waitUntil(() -> text("#phases [aria-current=true]").equals("Quiet"));

        assertThat(http.meter("allocator.memory.released")).isZero();
        pool("orders").findElement(cssSelector(".trim")).click();
        waitUntil(() -> !text("#released").equals("0 B"));
        assertThat(http.meter("allocator.memory.released", "pool:orders")).isPositive();
    }

    @Test
    void saysSoWhileTheServerIsGoneAndKeepsPoolNamesAsText() throws Exception {
        visit();
        assertThat(text("#gone")).isEmpty();

        demo.close();
        waitUntil(() -> text("#gone").contains("not answering"));

        demo = Demo.start(
                "--server.port=" + demo.address().getPort(), "--allocator.pools[" + MARKUP + "].slot-size=64B");
        waitUntil(() -> texts(".pool h2").contains(MARKUP));
        assertThat(text("#gone")).isEmpty();
        assertThat(page.findElements(cssSelector(".pool i"))).isEmpty();
    }

    private void visit(String... arguments) throws IOException {
        demo = Demo.start(arguments);
        page.get(demo.address().toString());
        waitUntil(() -> pool("orders").isDisplayed());
    }

    private WebElement pool(String name) {
        return page.findElements(cssSelector(".pool")).stream()
                .filter(pool -> pool.findElement(cssSelector("h2")).getText().equals(name))
                .findFirst()
                .orElseThrow(() -> new NoSuchElementException(name));
    }

    private String text(String selector) {
        return page.findElement(cssSelector(selector)).getText();
    }

    private List<String> texts(String selector) {
        return page.findElements(cssSelector(selector)).stream()
                .map(WebElement::getText)
                .toList();
    }

    private static void waitUntil(Callable<Boolean> condition) {
        await().atMost(Child.PATIENCE)
                .ignoreException(NoSuchElementException.class)
                .until(condition);
    }
}
