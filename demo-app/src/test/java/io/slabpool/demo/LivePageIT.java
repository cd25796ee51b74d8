package io.slabpool.demo;

import static io.slabpool.demo.LivePage.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.InstanceOfAssertFactories.LIST;

import io.slabpool.demo.LivePage.Card;
import java.io.IOException;
import java.time.Duration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.openqa.selenium.By;
import org.openqa.selenium.WebElement;

/** What the page at {@code /} shows of the workload, in a real browser. */
class LivePageIT {

    private static final String MAP = "#map canvas";

    @AutoClose
    private static Browser browser;

    @AutoClose
    private static Demo demo;

    @BeforeAll
    static void start() throws IOException {
        browser = Browser.open();
        demo = Demo.start();
    }

    /** With {@code -Dscreenshot.seconds=50}, the picture is the one in the documentation. */
    @Test
    void chartsEveryPoolWithNothingButTheDemoToAsk() throws Exception {
        LivePage page = onDesktop();
        eventually(() -> assertThat(page.shareOf("used", "#process canvas")).isPositive());
        Long seconds = Long.getLong("screenshot.seconds");
        if (seconds != null) {
            Thread.sleep(Duration.ofSeconds(seconds));
            eventually(() -> assertThat(page.text("#story")).startsWith("A burst"));
            eventually(() -> assertThat(page.shareOf("gone", MAP)).isGreaterThan(0.02));
        }
        page.screenshot("dashboard.png");

        assertThat(page.texts(".pool h2")).containsExactly("values", "index", "io", "orders");
        assertThat(page.texts(".pool .purpose")).doesNotHaveDuplicates().allMatch(text -> text.startsWith("Holds "));
        assertThat(page.text("#used")).endsWith(" MiB");
        assertThat(page.text("body")).doesNotContain("NaN", "undefined", "null");
        assertThat(page.evaluate("performance.getEntriesByType('resource').map(r => r.name)"))
                .asInstanceOf(LIST)
                .isNotEmpty()
                .allMatch(url -> url.toString().startsWith(demo.address().toString()));
        assertThat(page.driver().manage().logs().get("browser").getAll()).isEmpty();
    }

    @Test
    void everyCardNamesTheFourFiguresAndLabelsRatesAsRates() {
        LivePage page = onDesktop();

        eventually(() -> assertThat(page.texts(".pool"))
                .hasSize(4)
                .allSatisfy(card -> assertThat(card)
                        .containsPattern("Cache occupancy\n\\d+%")
                        .containsPattern("Slab vacancy\n\\d+%")
                        .containsPattern("Evictions\n[\\d.KM]+ per second\n[\\d.KM]+ in all")
                        .containsPattern("Compacted slabs released\n[\\d.KM]+ per second\n[\\d.KM]+ in all")
                        .contains("High slab vacancy is no trouble", "Advice")));
    }

    @Test
    void theMapShowsSlabsFillThinOutAndGoWhileNothingOnAPhoneMoves() {
        LivePage page = onPhone();
        page.evaluate("""
                (window.layouts = new Set(), setInterval(() => layouts.add(
                  [...document.querySelectorAll(".card, .plot, button")].map((box) => box.getBoundingClientRect().top).join()), 100))""");
        assertThat(page.text("#map [aria-pressed=true]")).isEqualTo("index");
        page.find("#burst").click();

        eventually(() -> assertThat(page.shareOf("grade-4", MAP)).isGreaterThan(0.3));
        eventually(() -> assertThat(page.shareOf("grade-0", MAP)).isGreaterThan(0.3));
        eventually(() -> {
            assertThat(page.shareOf("no-slab", MAP)).isGreaterThan(0.5);
            assertThat(page.shareOf("grade-4", MAP)).isBetween(0.01, 0.1);
        });

        assertThat(page.measure("layouts.size")).isOne();
    }

    @Test
    void theMapShowsThePoolThatIsChosen() {
        LivePage page = onDesktop();

        page.find("#map .choices").findElement(By.xpath("button[.='orders']")).click();

        assertThat(page.text("#map [aria-pressed=true]")).isEqualTo("orders");
        eventually(() -> assertThat(page.evaluate("performance.getEntriesByType('resource').map(r => r.name).join()"))
                .asString()
                .contains("/orders/slabs"));
        eventually(() -> assertThat(page.text("#map .summary")).matches("[\\d,]+ slabs, \\d+% full; .* held"));
    }

    @Test
    void onAPhoneTheChartComesFirstAndButtonsSuitAThumb() {
        LivePage page = onPhone();

        assertThat(page.measure("document.documentElement.scrollWidth")).isEqualTo(390);
        assertThat(page.measure("arguments[0].getBoundingClientRect().bottom", page.find("#process .plot")))
                .isLessThan(400);
        assertThat(page.measure("arguments[0].getBoundingClientRect().bottom", page.find("#process")))
                .isLessThan(720);
        assertThat(page.driver().findElements(By.cssSelector("button, form input, .catalog")))
                .map(WebElement::getSize)
                .isNotEmpty()
                .allMatch(size -> size.height >= 44 && size.width >= 44);

        Card orders = page.pool("orders");
        double height = page.measure("document.documentElement.scrollHeight");
        orders.set(".cache-size", "a great many of them");
        assertThat(orders.text(".outcome")).isNotEmpty();
        assertThat(page.measure("document.documentElement.scrollHeight")).isEqualTo(height);
    }

    @Test
    void doesWithoutTheResidentSizeWhereThereIsNone() {
        LivePage page = onDesktop();

        page.evaluate("""
                Boolean(window.fetch = ((real) => async (address, options) => address.endsWith("workload")
                  ? Response.json({ ...await (await real(address, options)).json(), residentBytes: null })
                  : real(address, options))(fetch))""");

        eventually(() -> assertThat(page.text("#resident")).isEqualTo("Linux only"));
        assertThat(page.text("body")).doesNotContain("NaN", "null");
        assertThat(page.driver().manage().logs().get("browser").getAll()).isEmpty();
    }

    private static LivePage onDesktop() {
        browser.emulate(1440, 1150, false);
        return LivePage.open(browser, demo);
    }

    private static LivePage onPhone() {
        browser.emulate(390, 720, true);
        return LivePage.open(browser, demo);
    }
}
