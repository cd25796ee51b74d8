package io.slabpool.demo;

import io.slabpool.demo.workload.Workload;
import org.slf4j.LoggerFactory;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.context.properties.ConfigurationPropertiesScan;
import org.springframework.boot.web.server.context.WebServerInitializedEvent;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.event.EventListener;

/** Serves the live page while the workload runs, and exits with the workload's verdict. */
@SpringBootApplication(proxyBeanMethods = false)
@ConfigurationPropertiesScan
@EnableCaching
public class DemoApplication {

    public static void main(String[] args) {
        Workload workload = SpringApplication.run(DemoApplication.class, args).getBean(Workload.class);
        System.exit(workload.awaitExitStatus());
    }

    @EventListener
    void announce(WebServerInitializedEvent event) {
        LoggerFactory.getLogger(DemoApplication.class)
                .info(
                        "Watch the pools at http://127.0.0.1:{}/ (Ctrl-C stops the demo)",
                        event.getWebServer().getPort());
    }
}
