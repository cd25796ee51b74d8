package io.slabpool.spring.web;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.springframework.boot.tomcat.TomcatWebServer;
import org.springframework.boot.web.server.context.WebServerApplicationContext;

class TomcatBodiesTest extends ServerContract {

    @Override
    String server() {
        return "test.libraries=tomcat";
    }

    @Test
    void theServerIsTomcat() {
        assertThat(((WebServerApplicationContext) app).getWebServer()).isInstanceOf(TomcatWebServer.class);
    }
}
