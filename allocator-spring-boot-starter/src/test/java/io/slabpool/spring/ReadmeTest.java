package io.slabpool.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.slabpool.Pool;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.annotation.Import;

/** Runs the README's samples, apart from the shop project, which {@code .ci/readme-example} builds and runs. */
class ReadmeTest {

    private static final String README = "../README.md";

    @EnableCaching
    @Import(Apps.Everything.class)
    static class Application {}

    @TempDir
    Path dir;

    @Test
    void theSettingsPutTheCacheNettyAndJettyOnTheirPools() throws Exception {
        Path yaml = Files.writeString(
                dir.resolve("application.yml"),
                String.join("---\n", Docs.samples(README, "yaml").subList(0, 2)));

        try (var app = Apps.serve(Application.class, "spring.config.location=" + yaml.toUri())) {
            app.getBean(CacheManager.class).getCache("books").put(1, "a title");
            ByteBuf buffer = app.getBean(ByteBufAllocator.class).directBuffer(100);
            buffer.release();
            Apps.get(app, "/actuator/health");

            assertThat(app.getBean(PoolRegistry.class).pools())
                    .filteredOn(pool -> pool.stats().committedBytes() > 0)
                    .extracting(Pool::name)
                    .containsExactlyInAnyOrder("values", "net", "http");
        }
    }

    @Test
    void theSampleWithoutSpringRunsOnTheEngineAlone() throws Exception {
        Path source = Files.writeString(
                dir.resolve("Sample.java"), Docs.samples(README, "java").getLast());
        Path engine = Path.of(
                Pool.class.getProtectionDomain().getCodeSource().getLocation().toURI());
        Path output = dir.resolve("output.txt");

        Process java = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "--enable-native-access=ALL-UNNAMED",
                        "-cp",
                        engine.toString(),
                        source.toString())
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
        try {
            assertThat(java.waitFor(2, TimeUnit.MINUTES)).isTrue();
        } finally {
            java.destroyForcibly();
        }
        assertThat(output).isEmptyFile();
        assertThat(java.exitValue()).isZero();
    }

    @Test
    void theSettingsOnThePageAboutNativeAccessAreThoseOfTheShopProject() {
        List<String> settings = Stream.of("xml", "kotlin")
                .flatMap(language -> Docs.samples("native-access.md", language).stream())
                .toList();

        assertThat(settings)
                .isNotEmpty()
                .allSatisfy(setting -> assertThat(Docs.page(README)).containsIgnoringWhitespaces(setting));
    }
}
