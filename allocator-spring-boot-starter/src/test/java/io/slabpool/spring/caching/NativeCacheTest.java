package io.slabpool.spring.caching;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import com.github.benmanes.caffeine.cache.Cache;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.cache.support.NullValue;

/** What applications do with Caffeine's own API. */
class NativeCacheTest extends CacheFixture {

    private final PoolCache limited = cacheWith(Caches.ofEntries(3));

    @SuppressWarnings("unchecked")
    private final Cache<Object, Object> caffeine = (Cache<Object, Object>) limited.getNativeCache();

    NativeCacheTest() {
        super(4 * MB);
    }

    @Test
    void itCountsEntriesAndCallsButNotItsOwnWalks() {
        for (int key = 0; key < 5; key++) {
            limited.get(key, () -> "value");
        }
        limited.get(4);

        assertThat(Map.copyOf(caffeine.asMap())).hasSize(3);

        assertThat(caffeine.estimatedSize()).isEqualTo(3);
        assertThat(caffeine.stats().hitCount()).isOne();
        assertThat(caffeine.stats().missCount()).isEqualTo(5);
        assertThat(caffeine.stats().loadSuccessCount()).isEqualTo(5);
        assertThat(caffeine.stats().evictionCount()).isEqualTo(2);
        assertThat(caffeine.stats().evictionWeight()).isPositive();
    }

    @Test
    void keysCanBeWalkedAndInvalidated() {
        limited.put("user:1", "a");
        limited.put(new SimpleKey("user", 2), null);
        limited.put(Set.of(3), "c");
        assertThat(caffeine.asMap())
                .containsOnly(
                        entry("user:1", "a"),
                        entry(new SimpleKey("user", 2), NullValue.INSTANCE),
                        entry(Set.of(3), "c"));

        caffeine.asMap().keySet().removeIf(key -> key instanceof String text && text.startsWith("user:"));
        caffeine.invalidate(Set.of(3));
        assertThat(caffeine.asMap().keySet().stream()).containsExactly(new SimpleKey("user", 2));

        caffeine.invalidateAll();
        assertThat(liveBlocks()).isZero();
    }

    @Test
    void valuesCanBeReadAndWritten() {
        caffeine.put(1, "one");

        assertThat(caffeine.get(2, key -> "loaded " + key)).isEqualTo("loaded 2");
        assertThat(caffeine.getAll(List.of(1, 3), missing -> Map.of(3, missing.toString())))
                .containsExactly(entry(1, "one"), entry(3, "[3]"));
        assertThat(caffeine.getAllPresent(List.of(3, 4))).containsOnlyKeys(3);
        assertThat(caffeine.asMap().remove(1, "other")).isFalse();
        assertThat(caffeine.asMap().remove(1)).isEqualTo("one");
        assertThat(limited.get(2, String.class)).isEqualTo("loaded 2");
    }
}
