package io.slabpool.spring.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;

import io.slabpool.FixedPool;
import io.slabpool.Pool;
import io.slabpool.VariablePool;
import io.slabpool.spring.Apps;
import io.slabpool.spring.PoolRegistry;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.boot.test.context.SpringBootTest.WebEnvironment;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.boot.web.server.autoconfigure.ServerProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.core.env.Environment;
import org.springframework.test.annotation.DirtiesContext;
import org.springframework.test.context.DynamicPropertyRegistrar;
import org.springframework.test.context.bean.override.mockito.MockitoBean;
import org.springframework.test.context.bean.override.mockito.MockitoSpyBean;

class SpringTestHabitsTest {

    @Nested
    @SpringBootTest(
            classes = Apps.Everything.class,
            properties = {"allocator.pools.io.max-size=4MB", "allocator.pools.nodes.slot-size=16"})
    class WithAConfiguredPoolMocked {
        @MockitoBean
        VariablePool mock;

        @MockitoSpyBean
        FixedPool spy;

        @Test
        void theRegistryReturnsTheMockAndListsWhatHasStatistics(@Autowired PoolRegistry registry) {
            assertThat(registry.get("io", VariablePool.class)).isSameAs(mock);
            assertThat(registry.pools()).containsExactly(spy);
        }
    }

    @Nested
    @SpringBootTest(classes = AllocatorAutoConfiguration.class, webEnvironment = WebEnvironment.NONE)
    class WithAMockAndNoConfiguration {
        @MockitoBean
        VariablePool io;

        @Test
        void theMockGoesByItsFieldsName(@Autowired PoolRegistry registry) {
            assertThat(registry.get("io")).isSameAs(io);
        }
    }

    static class LateProperties {
        @Bean
        DynamicPropertyRegistrar registrar() {
            return properties -> {
                properties.add("allocator.pools.io.max-size", () -> "8MiB");
                properties.add("allocator.pools.nodes.slot-size", () -> 16);
                properties.add("allocator.pools.added.max-size", () -> "2MB");
                properties.add("allocator.pools.http.max-size", () -> "32MB");
                properties.add("late.slots", () -> 5);
                properties.add("server.server-header", () -> "late");
            };
        }
    }

    @Nested
    @SpringBootTest(
            classes = {Apps.Everything.class, LateProperties.class},
            webEnvironment = WebEnvironment.RANDOM_PORT,
            properties = {
                "server.address=127.0.0.1",
                "allocator.jetty.pool=http",
                "allocator.pools.http.max-size=16MB",
                "allocator.pools.io.max-size=4MB",
                "allocator.pools.nodes.cache-size=${late.slots}"
            })
    @DirtiesContext
    @ExtendWith(OutputCaptureExtension.class)
    class WithADynamicPropertyRegistrar {
        @Test
        void itChangesAndAddsPoolsOrIsSaidToHaveComeTooLate(
                @Autowired PoolRegistry registry, @Qualifier("nodes") FixedPool nodes, CapturedOutput output) {
            assertThat(registry.pools()).extracting(Pool::name).containsExactly("added", "http", "io", "nodes");
            assertThat(registry.get("io").stats().maxBytes()).isEqualTo(8 << 20);
            assertThat(nodes.stats().cacheSize()).isEqualTo(5);
            assertThat(output).containsOnlyOnce("keeps its earlier settings").contains("Pool 'http' keeps");
        }

        @Test
        void itComesTooLateForBootsOwnServerPropertiesAsWell(
                @Autowired ServerProperties server, @Autowired Environment environment) {
            assertThat(environment.getProperty("server.server-header")).isEqualTo("late");
            assertThat(server.getServerHeader()).isNull();
        }
    }
}
