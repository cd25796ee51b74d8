package io.slabpool.spring;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.SpringApplicationAotProcessor;

/** Each test starts a JVM: a class loader that only hides classes from conditions would miss a linkage error. */
class PackagingTest {

    private static final String APP = ProbeApp.class.getName();

    @ParameterizedTest
    @ValueSource(
            strings = {
                ".*(actuator|spring-boot-health|spring-boot-micrometer|jetty|junit|spring-test).*",
                "micrometer-(core|jakarta|registry).*|.*(jetty|tomcat|web).*",
                ".*(actuator|spring-boot-health|jetty|tomcat|web|spring-boot-micrometer).*|micrometer-(core|jakarta|registry).*"
            })
    void startsWithoutActuatorOrMicrometer(String excludedJars) throws Exception {
        List<String> classPath = Jvm.CLASS_PATH.stream()
                .filter(entry -> !new File(entry).getName().matches(excludedJars))
                .toList();
        assertThat(classPath).hasSizeLessThan(Jvm.CLASS_PATH.size());

        String output = Jvm.java(classPath, Map.of(), APP, "--spring.main.web-application-type=none");

        assertThat(output).contains("found FixedPool[orders]", "orders was open to the end");
    }

    @Test
    void runsAheadOfTimeCompiledWithTheConfigurationOfTheDay(@TempDir Path dir) throws Exception {
        Path sources = dir.resolve("sources");
        String resources = dir.resolve("resources").toString();
        String classes = dir.resolve("classes").toString();
        String processor = SpringApplicationAotProcessor.class.getName();
        Jvm.java(Jvm.CLASS_PATH, Map.of(), processor, APP, sources.toString(), resources, classes, "test", "probe");
        List<String> classPath = Stream.concat(Stream.of(classes, resources), Jvm.CLASS_PATH.stream())
                .toList();
        compile(sources, classes, classPath);

        String output = Jvm.java(
                classPath,
                Map.of("ALLOCATOR_POOLS_ORDERS_CACHESIZE", "7", "ALLOCATOR_POOLS_NET_IO_MAX_SIZE", "32MB"),
                "-Dspring.aot.enabled=true",
                APP,
                "--allocator.jetty.pool=net-io",
                "--probe.paths=/actuator/allocator/orders,/actuator/prometheus");

        assertThat(output)
                .contains("Starting AOT-processed", "found FixedPool[orders] with cache-size 7")
                .contains("found VariablePool[net-io]", "\"wipeOnFree\":true", "orders was open to the end")
                .containsPattern("allocator_allocations_total\\{kind=\"variable\",pool=\"net-io\"} [1-9]");
    }

    private static void compile(Path sources, String classes, List<String> classPath) throws Exception {
        List<String> arguments = new ArrayList<>(
                List.of("-proc:none", "-nowarn", "-d", classes, "-cp", String.join(File.pathSeparator, classPath)));
        try (Stream<Path> files = Files.walk(sources)) {
            files.filter(Files::isRegularFile).map(Path::toString).forEach(arguments::add);
        }
        assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments.toArray(String[]::new)))
                .isZero();
    }
}
