package io.slabpool.spring.caching;

import java.util.Comparator;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/**
 * Holds the keys that all caches keep on the heap to a quarter of it. They count against the pool's limit too, but a pool is
 * often larger than the heap. Thread-safe.
 */
final class HeapAllowance {

    private static final Log log = LogFactory.getLog("io.slabpool.spring");

    private final long limit = Runtime.getRuntime().maxMemory() / 4;
    private final AtomicLong used = new AtomicLong();
    private final Queue<PoolCache> caches = new ConcurrentLinkedQueue<>();
    private volatile boolean reported;

    void add(PoolCache cache) {
        caches.add(cache);
    }

    void count(long bytes) {
        used.addAndGet(bytes);
    }

    /** Follows a new key: evicts from the cache that has the most, for as long as there are too many. */
    void enforce() {
        while (used.get() > limit) {
            PoolCache largest = caches.stream()
                    .max(Comparator.comparingLong(cache -> cache.keys.heapBytes()))
                    .orElseThrow();
            report(largest);
            if (!largest.keys.evictAnyOnHeap(largest.store)) {
                return;
            }
        }
    }

    private void report(PoolCache largest) {
        if (!reported) {
            reported = true;
            log.warn(
                    "The keys that caches keep on the heap have reached a quarter of it, so entries are evicted although the"
                            + " pool has room. Most are in cache '" + largest.getName()
                            + "'. Make its keys strings, numbers or"
                            + " lists of those, which need no heap, or raise -Xmx.");
        }
    }
}
