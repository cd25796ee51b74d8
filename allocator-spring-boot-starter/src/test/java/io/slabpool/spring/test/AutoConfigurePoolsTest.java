package io.slabpool.spring.test;

import static org.assertj.core.api.Assertions.assertThat;

import io.slabpool.VariablePool;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.boot.webflux.test.autoconfigure.WebFluxTest;
import org.springframework.boot.webmvc.test.autoconfigure.WebMvcTest;
import org.springframework.test.context.ContextConfiguration;
import org.springframework.test.web.reactive.server.WebTestClient;
import org.springframework.test.web.servlet.assertj.MockMvcTester;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

class AutoConfigurePoolsTest {

    @RestController
    record Limits(@Qualifier("io") VariablePool io) {
        @GetMapping("/limit")
        String limit() {
            return Long.toString(io.stats().maxBytes());
        }
    }

    @Nested
    @WebMvcTest(properties = "allocator.pools.io.max-size=4MiB")
    @ContextConfiguration(classes = Limits.class)
    @AutoConfigurePools
    class InAServletSlice {
        @Test
        void aControllerGetsItsPool(@Autowired MockMvcTester mvc) {
            assertThat(mvc.get().uri("/limit")).hasBodyTextEqualTo("4194304");
        }
    }

    @Nested
    @WebFluxTest(properties = "allocator.pools.io.max-size=4MiB")
    @ContextConfiguration(classes = Limits.class)
    @AutoConfigurePools
    class InAReactiveSlice {
        @Test
        void aControllerGetsItsPool(@Autowired WebTestClient client) {
            client.get().uri("/limit").exchange().expectBody(String.class).isEqualTo("4194304");
        }
    }
}
