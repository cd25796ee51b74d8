package io.slabpool.demo;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.openqa.selenium.By.cssSelector;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.awaitility.core.ThrowingRunnable;
import org.openqa.selenium.Keys;
import org.openqa.selenium.NoSuchElementException;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.remote.RemoteWebDriver;

/** The demo's page, open in a browser. */
record LivePage(RemoteWebDriver driver) {

    /** One pool's card. */
    record Card(WebElement element) {

        WebElement find(String selector) {
            return element.findElement(cssSelector(selector));
        }

        String text(String selector) {
            return find(selector).getText();
        }

        /** Types into the form {@code .max-size} or {@code .cache-size}, in place of what is there. */
        void type(String form, String text) {
            WebElement input = find(form + " input");
            input.clear();
            input.sendKeys(text);
        }

        void set(String form, String text) {
            eventually(() -> assertThat(element.getDomAttribute("class")).doesNotContain("busy"));
            type(form, text + Keys.ENTER);
        }
    }

    /** The page waits as long as a test does, or it would take a busy machine for a server that has gone. */
    static LivePage open(Browser browser, Demo demo) {
        LivePage page = load(browser, demo);
        page.evaluate(
                "Boolean(AbortSignal.timeout = AbortSignal.timeout.bind(AbortSignal, arguments[0]))",
                Child.PATIENCE.toMillis());
        return page.whenItShowsThePools();
    }

    static LivePage openWithItsTimeouts(Browser browser, Demo demo) {
        return load(browser, demo).whenItShowsThePools();
    }

    private static LivePage load(Browser browser, Demo demo) {
        browser.driver().get(demo.address().toString());
        return new LivePage(browser.driver());
    }

    private LivePage whenItShowsThePools() {
        eventually(() -> pool("orders"));
        return this;
    }

    static void eventually(ThrowingRunnable assertion) {
        await().atMost(Child.PATIENCE)
                .pollDelay(Duration.ZERO)
                .ignoreException(NoSuchElementException.class)
                .untilAsserted(assertion);
    }

    Card pool(String name) {
        return driver.findElements(cssSelector(".pool")).stream()
                .map(Card::new)
                .filter(card -> card.text("h2").equals(name))
                .findFirst()
                .orElseThrow(() -> new NoSuchElementException(name));
    }

    WebElement find(String selector) {
        return driver.findElement(cssSelector(selector));
    }

    String text(String selector) {
        return find(selector).getText();
    }

    List<String> texts(String selector) {
        return driver.findElements(cssSelector(selector)).stream()
                .map(WebElement::getText)
                .toList();
    }

    Object evaluate(String expression, Object... arguments) {
        return requireNonNull(driver.executeScript("return " + expression, arguments));
    }

    double measure(String expression, Object... arguments) {
        return ((Number) evaluate(expression, arguments)).doubleValue();
    }

    /** Returns the share of a canvas that has one of the style sheet's colours. It reads a copy, since Chromium warns of repeated reads. */
    double shareOf(String color, String canvas) {
        return measure("""
                ((name, canvas) => {
                  const hex = getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
                  const abgr = parseInt(`ff${hex.slice(1).match(/../g).reverse().join("")}`, 16);
                  const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
                  copy.drawImage(canvas, 0, 0);
                  const pixels = new Uint32Array(copy.getImageData(0, 0, canvas.width, canvas.height).data.buffer);
                  return pixels.filter((pixel) => pixel === abgr).length / pixels.length;
                })(...arguments)""", color, find(canvas));
    }

    void screenshot(String name) throws IOException {
        Files.write(Path.of("target", name), driver.getScreenshotAs(OutputType.BYTES));
    }
}
