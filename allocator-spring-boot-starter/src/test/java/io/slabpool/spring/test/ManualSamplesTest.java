package io.slabpool.spring.test;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.platform.engine.discovery.DiscoverySelectors.selectClass;

import io.slabpool.Lease;
import io.slabpool.Spool;
import io.slabpool.VariablePool;
import io.slabpool.spring.Apps;
import io.slabpool.spring.Docs;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.URI;
import java.net.URL;
import java.net.URLClassLoader;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.platform.testkit.engine.EngineTestKit;
import org.springframework.context.ApplicationContext;
import org.springframework.test.web.reactive.server.WebTestClient;
import org.springframework.test.web.servlet.assertj.MockMvcTester;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

/** Makes a project of the manual's shop, advice and tests, exactly as they are printed, and runs it. */
class ManualSamplesTest {

    private static final ClassLoader OWN_LOADER = ManualSamplesTest.class.getClassLoader();

    private static final String SHOP = "getting-started.md";
    private static final Pattern CLASS_NAME = Pattern.compile("class (\\w+) \\{");
    private static final int LIMIT = 10 << 20;

    private static URLClassLoader project;

    @BeforeAll
    static void compile(@TempDir Path dir) throws IOException {
        List<String> samples = new ArrayList<>(Docs.samples("api.md", "java"));
        samples.removeIf(sample -> !sample.contains(".spring"));
        samples.replaceAll(sample -> "package shop;\n" + sample);
        samples.addAll(Docs.samples(SHOP, "java"));
        Files.writeString(
                dir.resolve("application.yml"), Docs.samples(SHOP, "yaml").getFirst());
        List<String> arguments = new ArrayList<>(List.of(
                "-proc:none", "-parameters", "-d", dir.toString(), "-cp", System.getProperty("java.class.path")));
        for (String sample : samples) {
            String name = CLASS_NAME
                    .matcher(sample)
                    .results()
                    .findFirst()
                    .orElseThrow()
                    .group(1);
            arguments.add(Files.writeString(dir.resolve(name + ".java"), sample).toString());
        }
        assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments.toArray(String[]::new)))
                .isZero();
        project = new URLClassLoader(new URL[] {dir.toUri().toURL()}, OWN_LOADER);
        Thread.currentThread().setContextClassLoader(project);
    }

    @AfterAll
    static void close() throws IOException {
        Thread.currentThread().setContextClassLoader(OWN_LOADER);
        project.close();
    }

    @ParameterizedTest
    @CsvSource({"com.example.ShopTest, 3", "shop.BufferTest, 1"})
    void theSampleTestsPass(String sample, int tests) throws Exception {
        EngineTestKit.engine("junit-jupiter")
                .selectors(selectClass(project.loadClass(sample)))
                .execute()
                .testEvents()
                .debug(System.out)
                .assertStatistics(stats -> stats.succeeded(tests).failed(0));
    }

    @Test
    void aRealServerGivesTheSameAnswersToBodiesOfUnknownLength() throws Exception {
        try (var app =
                Apps.serve(project.loadClass("com.example.ShopApplication"), "allocator.pools.uploads.max-size=16MB")) {
            VariablePool uploads = app.getBean("uploads", VariablePool.class);
            try (Lease _ = uploads.lease(16 << 20)) {
                assertThat(upload(app, 10)).isEqualTo(503);
            }
            assertThat(upload(app, 0)).isEqualTo(400); // as for any required body
            assertThat(upload(app, LIMIT)).isEqualTo(200);
            assertThat(upload(app, LIMIT + 1)).isEqualTo(413);
            await().until(() -> uploads.stats().liveBlocks() == 0);
        }
    }

    @RestController
    record Spooler(VariablePool io) {
        @GetMapping("/")
        void spool(@RequestParam int bytes) throws IOException {
            try (Spool spool = io.spool(100)) {
                spool.outputStream().write(new byte[bytes]);
            }
        }
    }

    @ParameterizedTest
    @CsvSource({"100, 503", "101, 413"})
    void theAdviceWorksInMvcAndInWebFlux(int bytes, int status) throws Exception {
        try (VariablePool io = VariablePool.builder("io").maxSize(4 << 20).build();
                Lease _ = io.lease(4 << 20)) {
            Class<?> advice = project.loadClass("shop.PoolRefusals");
            MockMvcTester mvc = MockMvcTester.of(
                    List.of(new Spooler(io)),
                    builder -> builder.setControllerAdvice(advice).build());
            assertThat(mvc.get().uri("/?bytes=" + bytes)).hasStatus(status);
            WebTestClient.bindToController(new Spooler(io))
                    .controllerAdvice(advice)
                    .build()
                    .get()
                    .uri("/?bytes=" + bytes)
                    .exchange()
                    .expectStatus()
                    .isEqualTo(status);
        }
    }

    private static int upload(ApplicationContext app, int bytes) throws IOException, InterruptedException {
        HttpRequest request = HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + Apps.port(app) + "/uploads"))
                .POST(BodyPublishers.ofInputStream(() -> new ByteArrayInputStream(new byte[bytes])))
                .build();
        try (HttpClient client =
                HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build()) {
            return client.send(request, BodyHandlers.discarding()).statusCode();
        }
    }
}
