package io.slabpool.spring.web;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.springframework.boot.jetty.JettyWebServer;
import org.springframework.boot.web.server.context.WebServerApplicationContext;

class JettyBodiesTest extends ServerContract {

    @Override
    String server() {
        return "test.libraries=jetty";
    }

    @Test
    void theServerIsJetty() {
        assertThat(((WebServerApplicationContext) app).getWebServer()).isInstanceOf(JettyWebServer.class);
    }
}
