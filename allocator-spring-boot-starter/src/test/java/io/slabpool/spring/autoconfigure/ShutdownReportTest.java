package io.slabpool.spring.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;

import io.slabpool.FixedPool;
import io.slabpool.LeakDetection;
import io.slabpool.spring.Apps;
import io.slabpool.spring.Jvm;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.boot.WebApplicationType;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;

class ShutdownReportTest {

    static class Forgetful {
        @Bean
        FixedPool own() {
            return FixedPool.builder("own", 8).leakDetection(LeakDetection.FULL).build();
        }

        @Bean
        DisposableBean freesAtTheLastMoment(@Qualifier("tidy") FixedPool tidy) {
            long handle = tidy.allocate();
            return () -> tidy.free(handle);
        }

        static void main(String[] args) {
            ConfigurableApplicationContext app = Apps.builder(Forgetful.class, AllocatorAutoConfiguration.class)
                    .web(WebApplicationType.NONE)
                    .registerShutdownHook(true)
                    .properties("allocator.defaults.slot-size=8", "allocator.defaults.leak-detection=full")
                    .run("--allocator.pools.orders=", "--allocator.pools.tidy=", "--logging.file.name=" + args[1]);
            app.getBean("orders", FixedPool.class).allocate();
            app.getBean("own", FixedPool.class).allocate();
            if (args[0].equals("close")) {
                app.close();
            }
        }
    }

    /** SIGTERM ends an application through the same shutdown hook. */
    @ParameterizedTest
    @ValueSource(strings = {"close", "shutdown hook"})
    void liveBlocksAndTheirSitesReachTheApplicationsLog(String ending, @TempDir Path dir) throws Exception {
        Path log = dir.resolve("application.log");

        Jvm.java(Jvm.CLASS_PATH, Map.of(), Forgetful.class.getName(), ending, log.toString());

        assertThat(Files.readString(log))
                .containsSubsequence(
                        "WARN",
                        "at shutdown. Pool 'orders' has 1",
                        "Forgetful.main(",
                        "at shutdown. Pool 'own' has 1",
                        "Forgetful.main(")
                .doesNotContain("'tidy' has");
    }
}
