package io.slabpool.demo;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.URI;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The dashboard and the alert rules of {@code docs/monitoring}, against a real Prometheus. */
class MonitoringIT {

    private static final Path FILES = Path.of("../docs/monitoring").toAbsolutePath();

    @Test
    void theAlertRulesPassTheirTests() throws Exception {
        String tests = FILES.resolve("alerts.test.yml").toString();
        try (Child promtool = new Child(List.of(Tools.find("promtool").toString(), "test", "rules", tests))) {
            assertThat(promtool.awaitExit()).as(promtool.output()).isZero();
        }
    }

    @Test
    void everyPanelVariableAndAlertHasDataFromTheDemo(@TempDir Path folder) throws Exception {
        Path program = Tools.find("prometheus");
        try (Demo demo = Demo.start(
                        "--demo.steady=1h", "--demo.burst-size=64MB", "--allocator.pressure.cgroup=" + cgroup(folder));
                Child prometheus = new Child(List.of(
                        program.toString(),
                        "--web.listen-address=127.0.0.1:0",
                        "--config.file=" + configuration(folder, demo),
                        "--storage.tsdb.path=" + folder.resolve("data")))) {
            String address = prometheus.awaitOutput("Listening on.* address=(\\S+)\\s");
            prometheus.awaitOutput("(Server is ready)");
            Http api = new Http(URI.create("http://" + address));
            JsonNode dashboard = JsonMapper.shared().readTree(FILES.resolve("grafana-dashboard.json"));
            Map<String, String> choice = Map.of(
                    "application", "slabpool-demo", "instance", demo.address().getAuthority(), "pool", "values");

            assertPanelsHaveData(api, dashboard, Map.of("application", ".*", "instance", ".*", "pool", ".*"));
            assertPanelsHaveData(api, dashboard, choice);
            // A scrape that times out hides every series until the next.
            await().atMost(Child.PATIENCE).untilAsserted(() -> {
                assertVariablesOffer(api, dashboard, choice);
                assertAlertsWatchRealSeries(api);
            });
        }
    }

    private static void assertPanelsHaveData(Http api, JsonNode dashboard, Map<String, String> choice) {
        assertThat(dashboard.required("panels")).isNotEmpty().allSatisfy(panel -> {
            assertThat(panel.findValuesAsString("expr")).isNotEmpty().allSatisfy(query -> {
                assertThat(query).contains("$application", "$instance", "$pool");
            });
        });
        List<String> queries = dashboard.findValuesAsString("expr");
        await().atMost(Child.PATIENCE).untilAsserted(() -> {
            for (String query : queries) {
                assertThat(series(api, expand(query, choice)))
                        .as(query)
                        .isNotEmpty()
                        .allSatisfy(series -> {
                            assertThat(series.requiredAt("/value/1").asString()).isNotEqualTo("NaN");
                            String label = isAboutTheContainer(query) ? "instance" : "pool";
                            assertThat(series.requiredAt("/metric/" + label).asString())
                                    .matches(choice.get(label));
                        });
            }
        });
    }

    private static boolean isAboutTheContainer(String query) {
        return query.startsWith("allocator_container_") || query.startsWith("allocator_pressure_active");
    }

    private static void assertVariablesOffer(Http api, JsonNode dashboard, Map<String, String> choice)
            throws IOException, InterruptedException {
        for (String name : choice.keySet()) {
            String query = dashboard
                    .requiredAt("/templating/list")
                    .valueStream()
                    .filter(variable -> variable.required("name").asString().equals(name))
                    .findFirst()
                    .orElseThrow()
                    .required("query")
                    .asString();
            Matcher selector =
                    Pattern.compile("label_values\\((.+), " + name + "\\)").matcher(query);
            assertThat(selector.matches()).as(query).isTrue();
            assertThat(series(api, expand(selector.group(1), choice)).findValuesAsString(name))
                    .contains(choice.get(name));
        }
    }

    /** The rules' own tests make their series up, and would not notice a renamed meter. */
    private static void assertAlertsWatchRealSeries(Http api) throws IOException, InterruptedException {
        String queries = String.join(" ", api.json("/api/v1/rules").findValuesAsString("query"));
        List<String> names = Pattern.compile("allocator_\\w+")
                .matcher(queries)
                .results()
                .map(MatchResult::group)
                .toList();
        assertThat(names)
                .isNotEmpty()
                .allSatisfy(name -> assertThat(series(api, name)).as(name).isNotEmpty());
    }

    private static JsonNode series(Http api, String query) throws IOException, InterruptedException {
        return api.json("/api/v1/query?query=" + URLEncoder.encode(query, UTF_8))
                .requiredAt("/data/result");
    }

    /** Fills in the variables as Grafana does. */
    private static String expand(String query, Map<String, String> choice) {
        return Pattern.compile("\\$(\\w+)")
                .matcher(query.replace("$__rate_interval", "1m"))
                .replaceAll(variable -> choice.get(variable.group(1)));
    }

    private static Path configuration(Path folder, Demo demo) throws IOException {
        return Files.writeString(folder.resolve("prometheus.yml"), """
                rule_files: ['%s']
                scrape_configs:
                  - job_name: demo
                    scrape_interval: 2s
                    metrics_path: /actuator/prometheus
                    static_configs:
                      - targets: ['%s']
                """.formatted(
                        FILES.resolve("alerts.yml"), demo.address().getAuthority()));
    }

    /** Gives the container's meters values on a machine that has no cgroups. */
    private static Path cgroup(Path folder) throws IOException {
        Files.writeString(folder.resolve("memory.max"), "8000000000\n");
        Files.writeString(folder.resolve("memory.current"), "1000000000\n");
        Files.writeString(folder.resolve("memory.stat"), "inactive_file 0\n");
        return folder;
    }
}
