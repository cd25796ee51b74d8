package io.slabpool.demo;

import static io.slabpool.demo.LivePage.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.slabpool.demo.LivePage.Card;
import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.openqa.selenium.Keys;
import org.openqa.selenium.interactions.Actions;

/** The page's buttons and fields, in a real browser, on a workload that stays in its phase until it is told otherwise. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class PageControlsIT {

    private static final String MARKUP = "<i>a&amp;b";
    private static final String CACHE_SIZE = ".cache-size";
    private static final String MAX_SIZE = ".max-size";
    private static final int MIB = 1 << 20;

    @AutoClose
    private static Browser browser;

    @AutoClose
    private static Demo demo;

    private LivePage page;
    private Card orders;

    @BeforeAll
    static void start() throws IOException {
        browser = Browser.open();
        browser.emulate(1440, 900, false);
        demo = startDemo();
    }

    @BeforeEach
    void openPage() throws Exception {
        tune("orders", "{\"cacheSize\":128,\"maxSize\":\"256MB\"}");
        page = LivePage.open(browser, demo);
        orders = page.pool("orders");
    }

    @Test
    void aCacheSizeIsReportedAsItIsInEffect() throws Exception {
        orders.set(CACHE_SIZE, "2000000000");

        eventually(() -> assertThat(orders.text(".outcome")).contains("2,000,000,000 is more than this pool allows"));
        String inEffect = orders.text(".cache-size b");
        assertThat(orders.text(".outcome")).startsWith("Cache size is now " + inEffect);
        eventually(() -> {
            assertThat(meter("memory.used", "orders")).isPositive(); // a reading brings the gauges of the sizes in use
            assertThat(inEffect.replace(",", "")).isEqualTo((long) meter("cache.capacity", "orders") + " slots");
        });
    }

    @Test
    void textIsRefusedAndChangesNothing() throws Exception {
        for (String text : List.of("64k", "12abc", "-5", "1e3")) {
            orders.set(CACHE_SIZE, text);
            assertThat(orders.text(".outcome.failed")).contains("whole number", text);
        }
        orders.set(MAX_SIZE, "<b>lots");

        eventually(() -> assertThat(orders.text(".outcome.failed")).contains("<b>lots"));
        assertThat(meter("cache.size", "orders")).isEqualTo(128);
        assertThat(meter("memory.max", "orders")).isEqualTo(256 * MIB);
    }

    @Test
    void aChangeFromElsewhereShowsAndEndsTheMessage() throws Exception {
        orders.set(CACHE_SIZE, "16");
        eventually(() -> assertThat(orders.text(".outcome")).isEqualTo("Cache size is now 16 slots."));
        assertThat(meter("cache.size", "orders")).isEqualTo(16);

        tune("orders", "{\"cacheSize\":64}");
        eventually(() -> assertThat(orders.text(".cache-size b")).isEqualTo("64 slots"));
        assertThat(orders.text(".outcome")).isEmpty();

        orders.type(CACHE_SIZE, "-5");
        orders.find("h2").click();
        assertThat(orders.text(".cache-size b")).isEqualTo("64 slots");
    }

    @Test
    void aRestartEndsTheMessageButKeepsWhatIsBeingTypedAndPoolNamesStayText() throws Exception {
        Card io = page.pool("io");
        orders.set(CACHE_SIZE, "16");
        eventually(() -> assertThat(orders.text(".outcome")).contains("16 slots"));
        io.type(CACHE_SIZE, "4");
        assertThat(page.text("#gone")).isEmpty();

        demo.close();
        eventually(() -> assertThat(page.text("#gone")).contains("not answering"));
        assertThat(orders.text(".outcome")).isEmpty();
        new Actions(page.driver()).sendKeys("2").perform();

        demo = startDemo(
                "--server.port=" + demo.address().getPort(), "--allocator.pools[" + MARKUP + "].slot-size=64B");
        eventually(() -> assertThat(page.texts(".pool h2")).contains(MARKUP));
        assertThat(page.texts(".pool i, .choices i")).isEmpty();
        assertThat(orders.text(".cache-size b")).isEqualTo("128 slots");
        assertThat(io.find(".cache-size input").getDomProperty("value")).isEqualTo("42");
        eventually(() -> assertThat(page.text("#gone")).isEmpty());
    }

    @Test
    @DisabledOnOs(value = OS.WINDOWS, disabledReason = "It stops the demo with a signal")
    void aChangeThatGetsNoAnswerMayHaveBeenApplied() throws Exception {
        page = LivePage.openWithItsTimeouts(browser, demo);
        orders = page.pool("orders");
        demo.process().signal("STOP");
        try {
            orders.set(CACHE_SIZE, "32");
            eventually(() -> assertThat(orders.text(".outcome")).contains("no answer", "may have been applied"));
        } finally {
            demo.process().signal("CONT");
        }

        eventually(() -> assertThat(orders.text(".cache-size b")).isEqualTo("32 slots"));
    }

    @Test
    @Order(Integer.MAX_VALUE) // the quiet phase that follows the burst leaves the pools empty
    void aBurstKeepsTheFocusOnItsButtonAndADoubleClickTrimsOnce() throws Exception {
        // The page keeps the record, since a burst may be over between two looks from here.
        page.evaluate("""
                (window.shown = new Set(), new MutationObserver(
                  () => shown.add(document.querySelector("#phases [aria-current=true]").textContent),
                ).observe(arguments[0], { attributes: true, subtree: true }), true)""", page.find("#phases"));
        page.find("#burst").sendKeys(Keys.ENTER);
        eventually(
                () -> assertThat(page.evaluate("[...shown].join()")).asString().endsWith("Burst,Quiet"));
        assertThat(page.driver().switchTo().activeElement()).isEqualTo(page.find("#burst"));

        page.evaluate("""
                (window.posts = [], window.fetch = ((real) => (address, options) => {
                  if (options.method === "POST") posts.push(address);
                  return real(address, options);
                })(fetch), true)""");
        browser.doubleClick(orders.find(".trim"));

        eventually(() -> assertThat(orders.text(".outcome")).matches("Trim gave back [\\d.]+ [KM]iB\\."));
        assertThat(page.measure("posts.length")).isOne();
        assertThat(page.driver().switchTo().activeElement()).isEqualTo(orders.find(".trim"));
    }

    @Test
    void trimmingAnIdlePoolSaysWhyNothingWentBack() {
        Card idle = page.pool("idle");

        idle.find(".trim").click();

        eventually(() -> assertThat(idle.text(".outcome")).contains("nothing to give back", "no page was vacant"));
    }

    @Test
    void aLowerMaxSizeShrinksAFullCacheAndBringsAdvice() throws Exception {
        Card values = page.pool("values");

        values.find("button[value='8MB']").click();

        eventually(() -> assertThat(values.text(".outcome")).isEqualTo("Max size is now 8 MiB."));
        assertThat(meter("memory.peak", "values")).isGreaterThan(25 * MIB);
        eventually(() -> assertThat(meter("memory.committed", "values")).isLessThanOrEqualTo(8 * MIB));
        eventually(() -> assertThat(values.text("table"))
                .contains("Spring cache catalog pages")
                .containsPattern("Size [1-7](\\.\\d)? MiB")
                .containsPattern("Hit ratio now [1-3]?\\d%"));
        eventually(() -> assertThat(values.text(".advice")).contains("allocator.pools.values.max-size"));

        values.find("button[value='64MB']").click();
        eventually(() -> assertThat(values.text("table")).containsPattern("Size [12]\\d(\\.\\d)? MiB"));

        values.find(".catalog").click();
        eventually(() -> assertThat(values.text("table")).contains("Entries 0 "));
    }

    private static Demo startDemo(String... more) throws IOException {
        Stream<String> arguments = Stream.of(
                "--demo.steady=1h",
                "--demo.burst=3s",
                "--demo.quiet=1h",
                "--demo.burst-size=64MB",
                "--allocator.defaults.release-delay=1h",
                "--allocator.pools.idle.slot-size=64B");
        return Demo.start(Stream.concat(arguments, Stream.of(more)).toArray(String[]::new));
    }

    private static void tune(String pool, String json) throws IOException, InterruptedException {
        assertThat(demo.http().post("/actuator/allocator/" + pool, json).statusCode())
                .isEqualTo(200);
    }

    private static double meter(String name, String pool) throws IOException, InterruptedException {
        return demo.http().meter("allocator." + name, "pool:" + pool);
    }
}
