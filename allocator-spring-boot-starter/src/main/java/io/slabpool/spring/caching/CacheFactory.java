package io.slabpool.spring.caching;

import static java.util.Objects.requireNonNullElse;

import io.slabpool.Store;
import io.slabpool.VariablePool;
import io.slabpool.spring.caching.CacheSettings.Serializer;
import java.time.Duration;
import java.util.function.Function;
import java.util.function.LongSupplier;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.util.function.SingletonSupplier;

/** Builds a cache as its settings say. */
final class CacheFactory {

    private static final Log log = LogFactory.getLog("io.slabpool.spring");

    private final VariablePool pool;
    private final Function<String, CacheSettings> settings;
    private final @Nullable CacheValueSerializer custom;
    private final CacheValueSerializer java;
    private final SingletonSupplier<CacheValueSerializer> fory;
    private final WriteFailures failures;
    private final LongSupplier clock;
    private final HeapAllowance heap = new HeapAllowance();

    /** @param custom the application's own serializer, for the caches that name none */
    CacheFactory(
            VariablePool pool,
            Function<String, CacheSettings> settings,
            @Nullable CacheValueSerializer custom,
            @Nullable ClassLoader classLoader,
            WriteFailures failures,
            LongSupplier clock) {
        this.pool = pool;
        this.settings = settings;
        this.custom = custom;
        this.java = new JavaSerializer(classLoader);
        this.fory = SingletonSupplier.of(() -> new ForySerializer(classLoader));
        this.failures = failures;
        this.clock = clock;
    }

    String poolName() {
        return pool.name();
    }

    boolean usesJavaSerialization(String name) {
        CacheSettings own = settings.apply(name);
        return !own.isOnHeap() && (own.serializer() == Serializer.JAVA || (own.serializer() == null && custom == null));
    }

    Cache create(String name) {
        CacheSettings own = settings.apply(name);
        if (!own.isOnHeap()) {
            PoolCache cache = new PoolCache(name, storeFor(own), serializerFor(own), failures, heap);
            heap.add(cache);
            return cache;
        }
        if (own.maxEntries() == null) {
            log.warn("Cache '" + name + "' is on the heap, where no max-size applies, and nothing limits its size. Set "
                    + CachingProperties.PREFIX + ".caches." + name + ".max-entries.");
        }
        return HeapCaches.create(name, own);
    }

    private Store.Builder storeFor(CacheSettings own) {
        Duration timeToLive = requireNonNullElse(own.timeToLive(), Duration.ZERO);
        Duration timeToIdle = requireNonNullElse(own.timeToIdle(), Duration.ZERO);
        boolean keepsNothing = timeToLive.equals(CaffeineSpecs.AT_ONCE) || timeToIdle.equals(CaffeineSpecs.AT_ONCE);
        return pool.store()
                .clock(clock)
                .timeToLive(timeToLive)
                .timeToIdle(timeToIdle)
                .maxSize(own.maxBytes())
                .maxEntries(keepsNothing ? 0 : requireNonNullElse(own.maxEntries(), Long.MAX_VALUE));
    }

    private CacheValueSerializer serializerFor(CacheSettings own) {
        return switch (own.serializer()) {
            case null -> requireNonNullElse(custom, java);
            case JAVA -> java;
            case FORY -> fory.obtain();
        };
    }
}
