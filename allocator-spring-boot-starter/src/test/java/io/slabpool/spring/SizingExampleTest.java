package io.slabpool.spring;

import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import io.slabpool.Pool;
import io.slabpool.PoolStats;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the manual's example for a container of 1 GiB with its properties and JVM options as printed. */
class SizingExampleTest {

    private static final String PAGE = "containers.md";
    private static final List<String> POOLS = List.of("values", "io", "uploads");

    private static final Map<String, Integer> MEBIBYTES = Pattern.compile("(?m)^\\| `?([\\w ]+)`? \\| (\\d+) \\|")
            .matcher(Docs.page(PAGE))
            .results()
            .collect(toMap(row -> row.group(1), row -> Integer.valueOf(row.group(2))));

    @Test
    void thePartsAddUpToLessThanTheThreshold() {
        int parts = MEBIBYTES.entrySet().stream()
                .filter(row -> !row.getKey().equals("Total"))
                .mapToInt(Map.Entry::getValue)
                .sum();

        assertThat(parts).isEqualTo(MEBIBYTES.get("Total")).isLessThan(1024 * 9 / 10);
    }

    @Test
    void theExampleRunsWithTheSizesOfItsTableAndNoWarning(@TempDir Path dir) throws Exception {
        compileTheShop(dir);
        Files.writeString(
                dir.resolve("application.yml"), Docs.samples(PAGE, "yaml").getFirst());
        List<String> classPath = new ArrayList<>(Jvm.CLASS_PATH);
        classPath.addFirst(dir.toString());
        List<String> arguments =
                new ArrayList<>(Stream.of(Docs.samples(PAGE, "sh").getFirst().split(" "))
                        .filter(word -> word.startsWith("-X"))
                        .toList());
        assertThat(arguments).contains("-Xmx" + MEBIBYTES.get("Heap") + "m");
        arguments.add(Customer.class.getName());
        arguments.add("--" + Cgroup.in(dir, 1 << 30).property());

        String output = Jvm.java(classPath, Map.of(), arguments.toArray(String[]::new));

        assertThat(output)
                .doesNotContain("pools' limits", "has no effect")
                .contains("3610a686", "10000000 bytes, MD5", "\"limitBytes\":1073741824")
                .contains("\"name\":\"books\",\"entries\":1");
        for (String pool : POOLS) {
            assertThat(output).contains(pool + " has " + MEBIBYTES.get(pool) + " MiB and was used");
        }
    }

    private static void compileTheShop(Path dir) throws IOException {
        List<String> arguments = new ArrayList<>(List.of(
                "-proc:none", "-parameters", "-d", dir.toString(), "-cp", System.getProperty("java.class.path")));
        for (String sample : Docs.samples("getting-started.md", "java")) {
            String name = Pattern.compile("class (\\w+)")
                    .matcher(sample)
                    .results()
                    .findFirst()
                    .orElseThrow()
                    .group(1);
            if (!name.endsWith("Test")) {
                arguments.add(
                        Files.writeString(dir.resolve(name + ".java"), sample).toString());
            }
        }
        assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments.toArray(String[]::new)))
                .isZero();
    }

    /** Starts the shop, uses each of its pools, and prints what it finds. */
    static class Customer {

        public static void main(String[] args) throws Exception {
            try (var app =
                    Apps.builder(Class.forName("com.example.ShopApplication")).run(args)) {
                Apps.get(app, "/books/1");
                System.out.println(Apps.post(app, "/checksums", "hello").body());
                System.out.println(
                        Apps.post(app, "/uploads", "0".repeat(10_000_000)).body());
                System.out.println(Apps.get(app, "/actuator/allocator").body());
                for (Pool pool : app.getBean(PoolRegistry.class).pools()) {
                    PoolStats stats = pool.stats();
                    System.out.println(pool.name() + " has " + (stats.maxBytes() >> 20) + " MiB and was "
                            + (stats.allocations() > 0 ? "used" : "idle"));
                }
            }
        }
    }
}
