package io.slabpool.spring;

import static io.slabpool.spring.Contexts.starter;
import static io.slabpool.spring.Sources.yaml;
import static org.assertj.core.api.Assertions.assertThat;

import io.slabpool.Pool;
import java.io.IOException;
import java.net.URI;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Holds the manual and the configuration metadata to the code. */
class DocumentationTest {

    private static final String IMPORTS = """
            import io.slabpool.*;
            import io.slabpool.spring.*;
            import java.io.*;
            import java.lang.foreign.*;
            import java.nio.channels.*;
            import org.springframework.beans.factory.annotation.*;
            import org.springframework.context.annotation.*;
            import org.springframework.stereotype.*;
            """;

    @Test
    void theConfigurationSamplesCompileAndRunTogether(@TempDir Path dir) throws Exception {
        try (URLClassLoader loader = compile(dir, String.join("", Docs.samples("configuration.md", "java")))) {
            starter()
                    .withClassLoader(loader)
                    .withInitializer(
                            yaml(Docs.samples("configuration.md", "yaml").getFirst()))
                    .withUserConfiguration(loader.loadClass("OrderBook"), loader.loadClass("Pools"))
                    .run(context -> {
                        PoolRegistry registry = context.getBean(PoolRegistry.class);
                        assertThat(registry.pools())
                                .extracting(Pool::name)
                                .containsExactly("io", "orders", "points", "scratch");
                        assertThat(registry.get("orders").stats().wipeOnFree()).isTrue();
                    });
        }
    }

    @Test
    void theActuatorAndJettySamplesRunTogether(@TempDir Path dir) throws Exception {
        String both = Docs.samples("monitoring.md", "yaml").getFirst()
                + Docs.samples("netty-and-jetty.md", "yaml").getLast();
        Path file = Files.writeString(dir.resolve("application.yml"), both);

        try (var app = Apps.serve(
                Apps.Everything.class,
                "spring.config.location=" + file.toUri(),
                "spring.main.lazy-initialization=true")) {
            assertThat(Apps.post(app, "/actuator/allocator/http", "{\"trim\": true}")
                            .statusCode())
                    .isEqualTo(200);
            assertThat(Apps.get(app, "/actuator/metrics/allocator.allocations").body())
                    .containsPattern("\"value\":[1-9]");
        }
    }

    @Test
    void everyPropertyHasMetadataAndEveryKeyIsInTheManual() {
        Map<String, JsonNode> metadata = metadata();

        assertThat(metadata)
                .containsKeys("allocator.enabled", "allocator.pools", "allocator.jetty.pool")
                .containsKeys("allocator.pressure.enabled", "allocator.pressure.threshold", "allocator.pressure.cgroup")
                .containsKeys("management.endpoint.allocator.access", "management.health.allocator.enabled")
                .allSatisfy((name, property) ->
                        assertThat(property.has("description")).as(name).isTrue());
        assertThat(metadata.get("allocator.defaults.max-size")
                        .get("defaultValue")
                        .asString())
                .isEqualTo("256MB");
        assertThat(metadata.keySet())
                .filteredOn(name -> name.startsWith("allocator.defaults."))
                .map(name -> "| `" + name.substring("allocator.defaults.".length()) + "` |")
                .allSatisfy(row -> assertThat(Docs.page("configuration.md")).contains(row));
    }

    @Test
    void everyPropertyIsOnTheConfigurationPage() {
        String page = Docs.page("configuration.md");

        assertThat(metadata().keySet())
                .filteredOn(name -> name.matches("allocator\\.(?!defaults|pools|caching\\.caches).*"))
                .allSatisfy(name -> assertThat(page)
                        .containsAnyOf("`" + name + "`", "`" + name.substring(name.lastIndexOf('.') + 1) + "`"));
    }

    @Test
    void theSamplesForUseWithoutSpringAndForLettuceCompile(@TempDir Path dir) throws IOException {
        List<String> netty = Docs.samples("netty-and-jetty.md", "java");

        compile(dir, """
                import io.lettuce.core.protocol.DecodeBufferPolicy;
                import io.netty.bootstrap.ServerBootstrap;
                import io.netty.buffer.ByteBuf;
                import io.netty.channel.ChannelOption;
                import io.slabpool.spring.netty.SlabByteBufAllocator;
                import org.springframework.boot.data.redis.autoconfigure.LettuceClientOptionsBuilderCustomizer;
                class Samples { void run(ServerBootstrap bootstrap) { %s %s } %s }
                """.formatted(Docs.samples("containers.md", "java").getLast(), netty.getFirst(), netty.getLast()))
                .close();
    }

    @Test
    void everyMessageInTroubleshootingIsInTheCode() {
        String code = Docs.files(".java").stream()
                .filter(file -> file.toString().contains(Path.of("src", "main").toString()))
                .map(Docs::read)
                .collect(Collectors.joining())
                .replaceAll("\"\\s*\\+ \"", "");
        List<String> notOurs = List.of("WARNING: A restricted method in java.lang.foreign", "@RequestBody Spool");

        assertThat(find("(?m)^\\| (.*?) \\|", Docs.page("troubleshooting.md"))
                        .flatMap(symptom -> find("`(.*?)`", symptom))
                        .filter(quote -> quote.contains(" ") && !notOurs.contains(quote))
                        .flatMap(message -> Stream.of(message.split("…")))
                        .map(String::strip))
                .hasSizeGreaterThan(30)
                .filteredOn(words -> !code.contains(words))
                .isEmpty();
    }

    @Test
    void everyRelativeLinkLeadsToAFileAndItsHeading() {
        assertThat(Docs.files(".md"))
                .contains(Docs.ROOT.resolve("README.md"), Docs.ROOT.resolve("demo-app/README.md"))
                .flatMap(page -> find("(?:]\\(|(?:href|src)=\")([^)\"\\s]+)", prose(page))
                        .filter(link -> !URI.create(link).isAbsolute() && !resolves(page, link))
                        .map(link -> Docs.ROOT.relativize(page) + " -> " + link)
                        .toList())
                .isEmpty();
    }

    private static boolean resolves(Path page, String link) {
        URI uri = URI.create(link);
        Path target = uri.getPath().isEmpty() ? page : page.resolveSibling(uri.getPath());
        return Files.exists(target)
                && (uri.getFragment() == null || anchors(target).contains(uri.getFragment()));
    }

    /** Follows GitHub, which numbers a heading that repeats. */
    private static Set<String> anchors(Path page) {
        Set<String> anchors = new HashSet<>();
        find("(?m)^#+ (.*)", prose(page)).forEach(heading -> {
            String name = heading.toLowerCase(Locale.ROOT)
                    .replaceAll("[^\\p{L}\\d _-]", "")
                    .replace(' ', '-');
            String anchor = name;
            for (int repeat = 1; !anchors.add(anchor); repeat++) {
                anchor = name + "-" + repeat;
            }
        });
        return anchors;
    }

    private static String prose(Path page) {
        return Docs.read(page).replaceAll("(?s)```.*?```", "");
    }

    private static Stream<String> find(String pattern, String text) {
        return Pattern.compile(pattern).matcher(text).results().map(match -> match.group(1));
    }

    private static URLClassLoader compile(Path dir, String samples) throws IOException {
        Path source = Files.writeString(dir.resolve("Samples.java"), IMPORTS + samples);
        String[] arguments = {"-proc:none", "-cp", System.getProperty("java.class.path"), source.toString()};
        assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments))
                .isZero();
        return new URLClassLoader(new URL[] {dir.toUri().toURL()});
    }

    private static Map<String, JsonNode> metadata() {
        Map<String, JsonNode> byName = new LinkedHashMap<>();
        String classes = PoolRegistry.class
                .getProtectionDomain()
                .getCodeSource()
                .getLocation()
                .toString();
        JsonMapper.shared()
                .readTree(Path.of(URI.create(classes)).resolve("META-INF/spring-configuration-metadata.json"))
                .get("properties")
                .forEach(property -> byName.put(property.get("name").asString(), property));
        return byName;
    }
}
