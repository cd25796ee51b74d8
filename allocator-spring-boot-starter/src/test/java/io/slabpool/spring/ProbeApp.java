package io.slabpool.spring;

import io.slabpool.FixedPool;
import io.slabpool.Pool;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** An application that runs in a JVM of its own, prints what it finds, and ends. */
@Configuration(proxyBeanMethods = false)
@EnableAutoConfiguration
public class ProbeApp {

    @Bean
    DisposableBean lastUser(@Qualifier("orders") FixedPool orders) {
        return () -> {
            orders.free(orders.allocate());
            System.out.println("orders was open to the end");
        };
    }

    @Bean
    PoolBuilderCustomizer wipe() {
        return (_, builder) -> builder.wipeOnFree(true);
    }

    public static void main(String[] args) throws Exception {
        try (ConfigurableApplicationContext app = Apps.builder(ProbeApp.class)
                .properties("allocator.pools.orders.slot-size=64", "management.endpoints.web.exposure.include=*")
                .run(args)) {
            for (Pool pool : app.getBean(PoolRegistry.class).pools()) {
                System.out.println(
                        "found " + pool + " with cache-size " + pool.stats().cacheSize());
            }
            for (String path : app.getEnvironment().getProperty("probe.paths", String[].class, new String[0])) {
                System.out.println(Apps.get(app, path).body());
            }
        }
    }
}
