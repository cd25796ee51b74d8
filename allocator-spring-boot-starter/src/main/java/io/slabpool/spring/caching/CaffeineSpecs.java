package io.slabpool.spring.caching;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.boot.convert.DurationStyle;
import org.springframework.context.ApplicationContext;

/** Carries the size and expiry that an application has given Caffeine over to the pool, and warns of the rest. */
final class CaffeineSpecs {

    static final String PROPERTY = "spring.cache.caffeine.spec";

    /** To Caffeine an expiry of 0 means at once, and to us never. */
    static final Duration AT_ONCE = Duration.ofNanos(1);

    private static final Log log = LogFactory.getLog("io.slabpool.spring");

    /** Settings in the form of {@link #PROPERTY}, and where they are from. */
    record Spec(String source, String text) {}

    private CaffeineSpecs() {}

    /** As in Boot, a bean replaces the property altogether. */
    static CacheSettings of(ApplicationContext context) {
        Spec property = new Spec(PROPERTY, OnCachingPoolCondition.text(context.getEnvironment(), PROPERTY));
        return parse(
                Library.CAFFEINE.isPresent() ? CaffeineBeans.specOf(context).orElse(property) : property);
    }

    /** Needs no Caffeine, since an application that has switched may have dropped it. */
    static CacheSettings parse(Spec spec) {
        CacheSettings settings = CacheSettings.NONE;
        List<String> ignored = new ArrayList<>();
        for (String option : spec.text.split(",", -1)) {
            String[] parts = option.split("=", 2);
            try {
                settings = parse(parts[0].strip(), parts.length > 1 ? parts[1].strip() : "")
                        .orElse(settings);
            } catch (IllegalArgumentException e) {
                ignored.add(option.strip());
            }
        }
        if (!ignored.isEmpty()) {
            log.warn("In " + spec.source + ", " + String.join(", ", ignored) + " cannot apply to the caches of "
                    + CachingProperties.POOL
                    + ". They take maximumSize, expireAfterWrite and expireAfterAccess from there.");
        }
        return settings;
    }

    private static CacheSettings parse(String key, String value) {
        return switch (key) {
            case "maximumSize" -> new CacheSettings(null, null, null, count(value), null, null);
            case "expireAfterWrite" -> new CacheSettings(duration(value), null, null, null, null, null);
            case "expireAfterAccess" -> new CacheSettings(null, duration(value), null, null, null, null);
            case "", "initialCapacity", "recordStats" -> CacheSettings.NONE; // as good as honoured
            default -> throw new IllegalArgumentException(key);
        };
    }

    private static long count(String value) {
        long count = Long.parseLong(value.replace("_", ""));
        if (count < 0) {
            throw new IllegalArgumentException(value);
        }
        return count;
    }

    private static Duration duration(String value) {
        Duration duration = DurationStyle.detectAndParse(value.replace("_", ""));
        if (duration.isNegative() || Character.isDigit(value.charAt(value.length() - 1))) {
            throw new IllegalArgumentException(value);
        }
        return duration.isZero() ? AT_ONCE : duration;
    }
}
