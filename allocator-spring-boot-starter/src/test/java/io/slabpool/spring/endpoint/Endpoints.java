package io.slabpool.spring.endpoint;

import static org.assertj.core.api.Assertions.assertThat;

import io.slabpool.spring.Apps;
import io.slabpool.spring.Contexts;
import java.net.http.HttpResponse;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.Cache;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Configuration;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** What the endpoint's tests share. */
final class Endpoints {

    @Configuration(proxyBeanMethods = false)
    @EnableCaching
    static class Caching {}

    private Endpoints() {}

    /** A context with the endpoint's bean and no server, whose Spring caches are in the pool {@code values}. */
    static ApplicationContextRunner withCaches() {
        return Contexts.starter()
                .withUserConfiguration(Caching.class)
                .withPropertyValues(
                        "management.endpoints.web.exposure.include=allocator",
                        "allocator.caching.pool=values",
                        "allocator.pools.values.max-size=64MB");
    }

    static PoolDescriptor describe(ApplicationContext context, String pool) {
        return context.getBean(AllocatorEndpoint.class).pool(pool);
    }

    /** Puts that many values of 1,000 bytes. */
    static void fill(Cache cache, int entries) {
        for (int key = 0; key < entries; key++) {
            cache.put(key, new byte[1000]);
        }
    }

    static JsonNode read(ApplicationContext app, String path) throws Exception {
        return json(Apps.get(app, "/actuator/allocator" + path));
    }

    static JsonNode json(HttpResponse<String> response) {
        assertThat(response.statusCode()).as(response.body()).isEqualTo(200);
        return JsonMapper.shared().readTree(response.body());
    }
}
