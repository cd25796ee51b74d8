package io.slabpool.leak;

import io.slabpool.support.Log;
import java.lang.ref.PhantomReference;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Notices leases that are collected without having been closed. Their blocks stay allocated, since a view of one may
 * still be in use. Thread-safe.
 */
public final class LeaseWatcher {

    /** The watch on one lease. */
    public final class Watch extends PhantomReference<Object> {
        private final char site = sites.capture();
        private final long size;

        private Watch(Object lease, long size) {
            super(lease, collected);
            this.size = size;
        }

        /** Ends the watch. The lease is kept reachable meanwhile, or its close could be taken for a leak. */
        public void cancel(Object lease) {
            try {
                clear();
                watches.remove(this);
            } finally {
                Reference.reachabilityFence(lease);
            }
        }
    }

    private static final int SAMPLE_BITS = 8;
    private static final long SAMPLE_GAP = TimeUnit.MILLISECONDS.toNanos(1);

    private final String poolName;
    private final Sites sites = new Sites();
    private final ReferenceQueue<Object> collected = new ReferenceQueue<>();
    private final Set<Watch> watches = ConcurrentHashMap.newKeySet();
    private final Set<Character> reportedSites = ConcurrentHashMap.newKeySet();
    private final AtomicLong leaks = new AtomicLong();
    private volatile long lastSample = System.nanoTime() - SAMPLE_GAP;

    public LeaseWatcher(String poolName) {
        this.poolName = poolName;
    }

    /** Picks one handle in 256. A slot's handle changes with every use, so hashing it needs no shared counter. */
    public static boolean isSample(long handle) {
        return ((handle ^ handle >>> 32) * 0x9E3779B97F4A7C15L) >>> (Long.SIZE - SAMPLE_BITS) == 0;
    }

    /** Watches a lease unless another was sampled within the last millisecond, which bounds the cost at any rate. */
    public @Nullable Watch sample(Object lease, long size) {
        long now = System.nanoTime();
        if (now - lastSample < SAMPLE_GAP) {
            return null;
        }
        lastSample = now;
        return watch(lease, size);
    }

    public Watch watch(Object lease, long size) {
        Watch watch = new Watch(lease, size);
        watches.add(watch);
        return watch;
    }

    /** Counts the leaks that the collector has found, and logs the first from each site. */
    public void report() {
        while (collected.poll() instanceof Watch watch) {
            watches.remove(watch);
            if (reportedSites.add(watch.site)) {
                Log.warn("Pool '" + poolName + "' leaked a lease of " + watch.size
                        + " bytes: it was garbage-collected without being closed, and its block stays allocated."
                        + " Further leaks from this site are counted but not logged. It was allocated"
                        + sites.trace(watch.site));
            }
            leaks.incrementAndGet();
        }
    }

    public long leaks() {
        return leaks.get();
    }
}
