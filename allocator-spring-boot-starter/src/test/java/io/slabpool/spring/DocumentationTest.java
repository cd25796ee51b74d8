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
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.Collectors;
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
        try (URLClassLoader loader = compile(
                dir,
                Docs.samples("configuration.md", "java").stream()
                        .filter(sample -> !sample.startsWith("import"))
                        .collect(Collectors.joining()))) {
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
        String both = Docs.samples("actuator.md", "yaml").getFirst()
                + Docs.samples("jetty.md", "yaml").getFirst();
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
