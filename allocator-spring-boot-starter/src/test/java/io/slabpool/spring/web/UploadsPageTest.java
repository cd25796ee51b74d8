package io.slabpool.spring.web;

import static org.assertj.core.api.Assertions.assertThat;

import io.slabpool.Spool;
import io.slabpool.VariablePool;
import io.slabpool.spring.Apps;
import io.slabpool.spring.Docs;
import io.slabpool.spring.Sources;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.core.io.DefaultResourceLoader;
import org.springframework.test.util.ReflectionTestUtils;

class UploadsPageTest {

    private static final String PAGE = "uploads.md";

    @Test
    void theSamplesRunAsTheyArePrinted(@TempDir Path dir) throws Exception {
        List<String> samples = Docs.samples(PAGE, "java");
        String[] arguments = {
            "-proc:none",
            "-cp",
            System.getProperty("java.class.path"),
            Files.writeString(dir.resolve("Uploads.java"), samples.get(0)).toString(),
            Files.writeString(dir.resolve("Thumbnails.java"), samples.get(1)).toString()
        };
        assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments))
                .isZero();

        try (var loader = new URLClassLoader(
                        new URL[] {dir.toUri().toURL()}, getClass().getClassLoader());
                var app = Apps.builder(
                                Apps.Everything.class, loader.loadClass("Uploads"), loader.loadClass("Thumbnails"))
                        .resourceLoader(new DefaultResourceLoader(loader))
                        .initializers(Sources.yaml(Docs.samples(PAGE, "yaml").getFirst()))
                        .run("--test.libraries=restclient");
                Spool image = BodiesApp.spool(app.getBean(VariablePool.class), Payloads.of(70_000));
                Spool preview = ReflectionTestUtils.invokeMethod(
                        app.getBean("thumbnails"), "make", "http://127.0.0.1:" + Apps.port(app) + "/previews", image)) {

            assertThat(BodiesApp.describe(preview)).isEqualTo(BodiesApp.describe(image));
            assertThat(Apps.post(app, "/uploads", "hello").body())
                    .isEqualTo("5 bytes, MD5 5d41402abc4b2a76b9719d911017c592");
        }
    }
}
