package io.slabpool.spring.jetty;

import io.slabpool.spring.PoolRegistry;
import io.slabpool.spring.properties.NamedPool;
import io.slabpool.spring.usage.AdapterUsage;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.InvalidConfigurationPropertyValueException;
import org.springframework.boot.jetty.JettyWebServerFactory;
import org.springframework.boot.web.server.WebServerFactory;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.core.Ordered;
import org.springframework.core.env.Environment;
import org.springframework.util.ClassUtils;

/** Checks {@code allocator.jetty.pool} and hands the pool to Jetty. This class loads without Jetty. */
final class JettyPoolCustomizer
        implements WebServerFactoryCustomizer<WebServerFactory>, AdapterUsage, Ordered, AutoCloseable {

    private static final String PROPERTY = "allocator.jetty.pool";

    private final @Nullable Reclaimer reclaimer;

    /** Asks for the registry only if a pool is named: that builds every pool bean before the server exists. */
    JettyPoolCustomizer(Environment environment, ObjectProvider<PoolRegistry> registry) {
        String name = Binder.get(environment)
                .bind(PROPERTY, String.class)
                .orElseGet(() -> "")
                .strip();
        this.reclaimer =
                name.isEmpty() ? null : new Reclaimer(new Loans(NamedPool.find(registry.getObject(), PROPERTY, name)));
    }

    @Override
    public void customize(WebServerFactory factory) {
        if (reclaimer == null) {
            return;
        }
        ClassLoader loader = factory.getClass().getClassLoader();
        if (!ClassUtils.isPresent("org.springframework.boot.jetty.JettyWebServerFactory", loader)
                || !(factory instanceof JettyWebServerFactory jetty)) {
            throw new InvalidConfigurationPropertyValueException(
                    PROPERTY,
                    reclaimer.loans().pool().name(),
                    "The embedded server is not Jetty: it comes from "
                            + factory.getClass().getSimpleName()
                            + ". Replace that server's starter with spring-boot-starter-jetty, or remove the property.");
        }
        ConnectorSwap.install(jetty, reclaimer.loans());
    }

    @Override
    public List<Buffers> buffersIn(String pool) {
        return reclaimer != null && reclaimer.loans().pool().name().equals(pool)
                ? List.of(new Buffers("jetty", reclaimer.loans().openBytes()))
                : List.of();
    }

    @Nullable
    Reclaimer reclaimer() {
        return reclaimer;
    }

    @Override
    public void close() {
        if (reclaimer != null) {
            reclaimer.close();
        }
    }

    /** Last, to see the server customizers that the others add. */
    @Override
    public int getOrder() {
        return LOWEST_PRECEDENCE;
    }
}
