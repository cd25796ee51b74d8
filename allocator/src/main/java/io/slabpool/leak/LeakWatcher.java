package io.slabpool.leak;

import io.slabpool.slab.SlotStates;
import io.slabpool.support.Log;
import java.lang.ref.PhantomReference;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Notices leases, movable blocks, spools, arenas and pins that are collected without having been closed. Their blocks
 * stay allocated, since a view of one may still be in use. Thread-safe.
 */
public final class LeakWatcher {

    /** What is watched. */
    public enum Kind {
        LEASE("lease", "block stays allocated", "allocated"),
        MOVABLE("movable block", "block stays allocated", "allocated"),
        SPOOL("spool", "blocks stay allocated", "opened"),
        ARENA("pooled arena", "blocks stay allocated", "opened"),
        PIN("pin", "block can never be moved or freed", "pinned");

        private final String noun;
        private final String consequence;
        private final String verb;

        Kind(String noun, String consequence, String verb) {
            this.noun = noun;
            this.consequence = consequence;
            this.verb = verb;
        }
    }

    /** The watch on one owner of a block. */
    public final class Watch extends PhantomReference<Object> {
        private final char site = sites.capture();
        private final Kind kind;
        private volatile long size;

        private Watch(Object owner, Kind kind, long size) {
            super(owner, collected);
            this.kind = kind;
            this.size = size;
        }

        /** Counts another block of the owner's. For one thread at a time. */
        @SuppressWarnings("NonAtomicVolatileUpdate")
        public void grow(long bytes) {
            size += bytes;
        }

        /** Ends the watch. The owner is kept reachable meanwhile, or its close could be taken for a leak. */
        public void cancel(Object owner) {
            try {
                clear();
                watches.remove(this);
            } finally {
                Reference.reachabilityFence(owner);
            }
        }
    }

    private static final int SAMPLE_MASK = 255;

    /** Recording a site takes tens of microseconds, so this keeps the cost near a thousandth of a core. */
    private static final long SAMPLE_GAP = TimeUnit.MILLISECONDS.toNanos(20);

    /** After a quiet spell, a second's worth of samples may be taken at once. */
    private static final long SAVED_UP = TimeUnit.SECONDS.toNanos(1);

    private final String poolName;
    private final Sites sites = new Sites();
    private final ReferenceQueue<Object> collected = new ReferenceQueue<>();
    private final Set<Watch> watches = ConcurrentHashMap.newKeySet();
    private final Set<Character> reportedSites = ConcurrentHashMap.newKeySet();
    private final AtomicLong leaks = new AtomicLong();
    private final AtomicLong nextSample = new AtomicLong(System.nanoTime() - SAVED_UP);

    public LeakWatcher(String poolName) {
        this.poolName = poolName;
    }

    /** Picks one handle in 256. A slot's generation changes as it is used, so going by that needs no shared counter. */
    public static boolean isSample(long handle) {
        return (SlotStates.usesOf(handle) & SAMPLE_MASK) == 0;
    }

    /** Watches a lease, unless too many have been sampled lately. */
    public @Nullable Watch sample(Object lease, long size) {
        return sample(lease, Kind.LEASE, size);
    }

    /** The same for any owner. */
    public @Nullable Watch sample(Object owner, Kind kind, long size) {
        long now = System.nanoTime();
        long due = nextSample.get();
        boolean allowed =
                now - due >= 0 && nextSample.compareAndSet(due, now - Math.min(now - due, SAVED_UP) + SAMPLE_GAP);
        return allowed ? watch(owner, kind, size) : null;
    }

    public Watch watch(Object owner, Kind kind, long size) {
        Watch watch = new Watch(owner, kind, size);
        watches.add(watch);
        return watch;
    }

    /** Counts the leaks that the collector has found, and logs the first from each site. */
    public void report() {
        while (collected.poll() instanceof Watch watch) {
            if (watch.kind != Kind.PIN) { // a lost pin is still open
                watches.remove(watch);
            }
            if (reportedSites.add(watch.site)) {
                Log.warn("Pool '" + poolName + "' leaked a " + watch.kind.noun + " of " + watch.size
                        + " bytes: it was garbage-collected without being closed, and its "
                        + watch.kind.consequence + ". Further leaks from this site are counted but not logged. It was "
                        + watch.kind.verb + sites.trace(watch.site));
            }
            leaks.incrementAndGet();
        }
    }

    public long leaks() {
        return leaks.get();
    }

    /** Lists the sites of the open pins that are watched, each once. */
    public String describePins() {
        return sites.describe(
                watches.stream()
                        .filter(watch -> watch.kind == Kind.PIN)
                        .collect(Collectors.groupingBy(watch -> watch.site, TreeMap::new, Collectors.counting())),
                Kind.PIN.verb);
    }
}
