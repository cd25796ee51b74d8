package io.slabpool.spring.endpoint;

import io.slabpool.Container;
import io.slabpool.InvalidSettingException;
import io.slabpool.Pool;
import io.slabpool.PoolStats;
import io.slabpool.spring.properties.Values;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Function;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.actuate.endpoint.InvalidEndpointRequestException;

/** A request to change a running pool. Its values are text, to be read as properties are read. */
record Tuning(
        @Nullable String maxSize,
        @Nullable String cacheSize,
        @Nullable String releaseDelay,
        @Nullable String trim) {

    static final String FIELDS = "maxSize, cacheSize, releaseDelay or trim";

    private static final Log log = LogFactory.getLog("io.slabpool.spring");

    /**
     * Makes every change or none, and returns the bytes that trimming released.
     *
     * @throws InvalidEndpointRequestException with the field that is wrong
     */
    long applyTo(Pool pool, Container container) {
        if (maxSize == null && cacheSize == null && releaseDelay == null && trim == null) {
            throw badRequest("Nothing to change: give " + FIELDS, null);
        }
        boolean hugePages = pool.stats().hugePages();
        Optional<Long> bytes =
                parse("maxSize", maxSize, text -> Values.newMaxSize(text, container::limitBytes, hugePages));
        Optional<Integer> slots = parse("cacheSize", cacheSize, text -> Values.read(text, Integer.class));
        Optional<Duration> delay = parse("releaseDelay", releaseDelay, text -> Values.read(text, Duration.class));
        boolean trimNow =
                parse("trim", trim, text -> Values.read(text, boolean.class)).orElse(false);

        bytes.ifPresent(size -> resize(pool, size)); // first, since it alone can still be refused
        slots.ifPresent(pool::setCacheSize);
        delay.ifPresent(pool::setReleaseDelay);
        long trimmed = trimNow ? pool.trim() : 0;
        PoolStats stats = pool.stats();
        log.info("Pool '" + pool.name() + "' was tuned through the endpoint: max-size " + stats.maxBytes()
                + ", cache-size " + stats.cacheSize() + ", release-delay " + stats.releaseDelay() + ", " + trimmed
                + " bytes trimmed");
        return trimmed;
    }

    private void resize(Pool pool, long bytes) {
        try {
            pool.setMaxSize(bytes);
        } catch (InvalidSettingException refusal) {
            throw invalid("maxSize", maxSize, refusal.validRange(), refusal);
        } catch (IllegalStateException closed) {
            throw badRequest("Cannot change maxSize: " + closed.getMessage(), closed);
        }
    }

    private static <T> Optional<T> parse(String field, @Nullable String value, Function<String, T> reader) {
        try {
            return Optional.ofNullable(value).map(reader);
        } catch (IllegalArgumentException e) {
            throw invalid(field, value, String.valueOf(e.getMessage()), e);
        }
    }

    private static InvalidEndpointRequestException invalid(
            String field, @Nullable String value, String expected, Throwable cause) {
        return badRequest(
                "Invalid " + field + " '" + Values.shortened(String.valueOf(value)) + "': must be " + expected, cause);
    }

    private static InvalidEndpointRequestException badRequest(String reason, @Nullable Throwable cause) {
        return new InvalidEndpointRequestException(reason, reason, cause);
    }
}
