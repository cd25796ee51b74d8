package io.slabpool.spring.web;

import static java.util.Objects.requireNonNull;

import io.slabpool.spring.properties.Values;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.context.properties.source.InvalidConfigurationPropertyValueException;
import org.springframework.util.unit.DataSize;

/**
 * Where HTTP bodies of type Spool are held, and how large they may be.
 *
 * @param pool Name of the variable pool that holds bodies of type Spool, in Spring MVC and in RestClient.
 * @param maxBodySize Largest body that is read into a Spool, such as 512KB or 1.5GB. A larger request gets 413.
 */
@ConfigurationProperties("allocator.web")
record WebProperties(
        @DefaultValue("") String pool, @DefaultValue("10MB") String maxBodySize) {

    static final String POOL = "allocator.web.pool";
    static final String MAX_BODY_SIZE = "allocator.web.max-body-size";

    WebProperties {
        pool = pool.strip();
    }

    /** Reads the size in every spelling that a pool's sizes may have, which Boot's converter would not. */
    long maxBodyBytes() {
        try {
            return Values.read(maxBodySize, DataSize.class).toBytes();
        } catch (IllegalArgumentException e) {
            throw new InvalidConfigurationPropertyValueException(
                    MAX_BODY_SIZE, maxBodySize, "It must be " + requireNonNull(e.getMessage()) + ".");
        }
    }
}
