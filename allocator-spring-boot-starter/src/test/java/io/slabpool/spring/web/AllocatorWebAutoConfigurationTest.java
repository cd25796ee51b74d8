package io.slabpool.spring.web;

import static org.assertj.core.api.Assertions.assertThat;

import io.slabpool.Spool;
import io.slabpool.VariablePool;
import io.slabpool.spring.Apps;
import io.slabpool.spring.Contexts;
import java.io.IOException;
import java.net.http.HttpResponse;
import org.apache.coyote.http11.AbstractHttp11Protocol;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.boot.tomcat.TomcatWebServer;
import org.springframework.boot.web.server.context.WebServerApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.http.HttpOutputMessage;
import org.springframework.http.converter.json.JacksonJsonHttpMessageConverter;
import org.springframework.web.servlet.config.annotation.EnableWebMvc;

@ExtendWith(OutputCaptureExtension.class)
class AllocatorWebAutoConfigurationTest {

    private static final String POOL = "allocator.pools.http.max-size=16MB";

    private final ApplicationContextRunner starter =
            Contexts.starter().withPropertyValues(POOL, "allocator.pools.slots.slot-size=64");

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
                    allocator.web.pool=htp            | htp
                    allocator.web.pool=slots          | It must name a variable pool
                    allocator.web.max-body-size=-1    | It must be a positive size
                    allocator.web.max-body-size=large | It must be a positive size
                    allocator.web.max-size=1MB        | Unknown property allocator.web.max-size
                    """)
    void aWrongSettingStopsStartup(String property, String message) {
        starter.withPropertyValues("allocator.web.pool=http", property)
                .run(app -> assertThat(app).getFailure().hasStackTraceContaining(message));
    }

    @Test
    void aLimitThatThePoolCannotHoldIsWarnedOf(CapturedOutput output) {
        starter.withPropertyValues("allocator.web.pool=http")
                .run(_ -> assertThat(output).doesNotContain("gets 503"));
        starter.withPropertyValues("allocator.web.pool=http", "allocator.web.max-body-size=17MB")
                .run(_ -> assertThat(output).contains("allocator.web.max-body-size is 17825792 bytes", "gets 503"));
    }

    @Test
    void withoutThePropertyASpoolGetsAnErrorThatNamesIt() throws Exception {
        try (var app = Apps.serve(BodiesApp.class, POOL, "spring.web.error.include-message=always")) {
            assertNamesTheProperty(Apps.get(app, "/download?size=100"));
            assertNamesTheProperty(Apps.get(app, "/tagged"));
            assertNamesTheProperty(Apps.post(app, "/digest", "{}"));
            Awaitility.await()
                    .until(() -> app.getBean(VariablePool.class).stats().liveBlocks() == 0);
        }
    }

    @Test
    void anApplicationsOwnConverterWinsAndKeepsItsSpools() throws Exception {
        try (var app = Apps.serve(OwnConverter.class, POOL)) {
            assertThat(Apps.get(app, "/download?size=1").body()).isEqualTo("!");
            try (Spool kept = app.getBean(Exclaimer.class).last) {
                assertThat(BodiesApp.describe(kept)).isEqualTo(Payloads.describe(Payloads.of(1)));
            }
        }
    }

    @Test
    void anApplicationsJsonConverterDoesNotGetSpools() throws Exception {
        try (var app = Apps.serve(OwnJson.class, POOL, "allocator.web.pool=http")) {
            assertThat(Apps.post(app, "/echo", "[1, 2]").body()).isEqualTo("[1, 2]");
        }
        try (var app = Apps.serve(OwnJson.class, POOL, "spring.web.error.include-message=always")) {
            assertNamesTheProperty(Apps.get(app, "/download?size=100"));
        }
    }

    @Test
    void anApplicationMayConfigureSpringMvcItself() throws Exception {
        try (var app = Apps.serve(OwnMvc.class, POOL, "allocator.web.pool=http")) {
            assertThat(Apps.post(app, "/echo", "[1, 2]").body()).isEqualTo("[1, 2]");
        }
    }

    @Test
    void tomcatKeepsASwallowSizeThatTheApplicationSets() {
        try (var app = Apps.serve(
                BodiesApp.class,
                POOL,
                "allocator.web.pool=http",
                "test.libraries=tomcat",
                "server.tomcat.max-swallow-size=1KB")) {
            var server = (TomcatWebServer) ((WebServerApplicationContext) app).getWebServer();
            var http = (AbstractHttp11Protocol<?>)
                    server.getTomcat().getConnector().getProtocolHandler();

            assertThat(http.getMaxSwallowSize()).isEqualTo(1024);
        }
    }

    private static void assertNamesTheProperty(HttpResponse<String> answer) {
        assertThat(answer.statusCode()).isEqualTo(500);
        assertThat(answer.body()).contains("allocator.web.pool");
    }

    @Configuration(proxyBeanMethods = false)
    @Import(BodiesApp.class)
    @EnableWebMvc
    static class OwnMvc {}

    @Configuration(proxyBeanMethods = false)
    @Import(BodiesApp.class)
    static class OwnConverter {

        @Bean
        Exclaimer exclaimer() {
            return new Exclaimer();
        }
    }

    @Configuration(proxyBeanMethods = false)
    @Import(BodiesApp.class)
    static class OwnJson {

        @Bean
        JacksonJsonHttpMessageConverter json() {
            return new JacksonJsonHttpMessageConverter();
        }
    }

    static class Exclaimer extends SpoolConverter {

        volatile Spool last;

        Exclaimer() {
            super(null);
        }

        @Override
        protected void writeInternal(Spool body, HttpOutputMessage message) throws IOException {
            last = body;
            message.getBody().write('!');
        }
    }
}
