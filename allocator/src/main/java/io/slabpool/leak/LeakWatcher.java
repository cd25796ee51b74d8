package io.slabpool.leak;

import io.slabpool.cache.Caches;
import io.slabpool.support.Log;
import java.lang.ref.PhantomReference;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Watches some of a pool's leases, movable blocks, spools, arenas and pins, to tell who holds its memory, and to notice
 * those that are collected without having been closed. Their blocks stay allocated, since a view of one may still be in use.
 * Thread-safe.
 */
public final class LeakWatcher {

    /** What is watched. */
    public enum Kind {
        LEASE("lease", "block stays allocated", "allocated"),
        MOVABLE("movable block", "block stays allocated", "allocated"),
        SPOOL("spool", "blocks stay allocated", "opened or used"),
        ARENA("pooled arena", "blocks stay allocated", "opened or used"),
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
        private final Origin origin;
        private final Sampler.@Nullable Sample sample;

        /** The owner's own bytes. */
        private volatile long size;

        /** The bytes of others that it stands for, as a sample. */
        private final long others;

        private Watch(Object owner, Origin origin, Sampler.@Nullable Sample sample, long size, long others) {
            super(owner, collected);
            this.origin = origin;
            this.sample = sample;
            this.size = size;
            this.others = others;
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
                if (watches.remove(this) && sample != null) {
                    sample.end();
                }
            } finally {
                Reference.reachabilityFence(owner);
            }
        }

        private long weight() {
            return origin.kind == Kind.PIN ? 0 : size + others;
        }
    }

    private record Origin(Kind kind, char site) {

        // A record's own would be linked at their first call, which may find no stack.
        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof Origin origin && origin.kind == kind && origin.site == site;
        }

        @Override
        public int hashCode() {
            return 31 * site + kind.hashCode();
        }
    }

    /** So many samples cover a full pool. */
    private static final int SAMPLES = 4096;

    // Each kind has its own, so that the churn of one does not blur the others.
    public final Sampler leases;
    public final Sampler movables;
    public final Sampler spools = new Sampler(2);
    public final Sampler arenas = new Sampler(2);

    public final Waitlist waitlist = new Waitlist(this);

    private final String poolName;
    private final boolean reports;
    private final Sites sites = new Sites();
    private final ReferenceQueue<Object> collected = new ReferenceQueue<>();
    private final Set<Watch> watches = ConcurrentHashMap.newKeySet();
    private final Map<Origin, Long> leakedBytes = new ConcurrentHashMap<>();
    private final AtomicLong leaks = new AtomicLong();

    public LeakWatcher(String poolName, LeakLevel level, long maxSize) {
        long interval = Math.clamp(Long.highestOneBit(maxSize) / SAMPLES, 4 << 10, 1 << 20);
        this.poolName = poolName;
        this.reports = level != LeakLevel.OFF;
        this.leases = new Sampler(interval);
        this.movables = new Sampler(interval);
    }

    /** Watches an owner that stands for itself alone. */
    public Watch watch(Object owner, Kind kind, long size) {
        return add(new Watch(owner, new Origin(kind, sites.capture()), null, size, 0));
    }

    /** Watches an owner that asked for {@code size} bytes, and whose block of {@code blockSize} has been picked. */
    public Watch watch(Object owner, Kind kind, Sampler.@Nullable Sample sample, long size, long blockSize) {
        long weight = sample == null ? blockSize : sample.weigh(size, blockSize);
        return add(new Watch(owner, new Origin(kind, sites.capture()), sample, size, weight - size));
    }

    /** Samples stand for its bytes, so this only counts it if it is lost. */
    public Watch watchWithoutSite(Object owner, Kind kind) {
        return add(new Watch(owner, new Origin(kind, Sites.UNKNOWN), null, 0, 0));
    }

    private Watch add(Watch watch) {
        watches.add(watch);
        return watch;
    }

    /** The housekeeper's round. */
    public void tend(Caches caches) {
        if (leases.relax()) {
            caches.forgetSampling();
        }
        movables.relax();
        spools.relax();
        arenas.relax();
        waitlist.watchAll();
        report();
    }

    /** Counts the leaks that the collector has found, and logs the first from each site. */
    public void report() {
        while (collected.poll() instanceof Watch watch) {
            boolean first = !leakedBytes.containsKey(watch.origin);
            leakedBytes.merge(watch.origin, watch.weight(), Long::sum);
            if (watch.origin.kind != Kind.PIN) { // a lost pin is still open
                watches.remove(watch);
            }
            if (reports && first) {
                Log.warn(describeLeak(watch));
            }
            leaks.addAndGet(reports ? 1 : 0);
        }
    }

    private String describeLeak(Watch watch) {
        Kind kind = watch.origin.kind;
        return "Pool '" + poolName + "' leaked a " + kind.noun
                + (watch.origin.site == Sites.UNKNOWN ? "" : " of " + watch.size + " bytes")
                + ": it was garbage-collected without being closed, and its " + kind.consequence
                + ". Further leaks from this site are counted but not logged. It was " + kind.verb
                + sites.trace(watch.origin.site);
    }

    public long leaks() {
        return leaks.get();
    }

    /** Estimates what each site holds. */
    public List<Holding> holdings() {
        Map<Origin, Long> leaked = Map.copyOf(leakedBytes);
        Map<Origin, Long> held = new HashMap<>(leaked);
        watches.forEach(watch -> held.merge(watch.origin, watch.weight(), Long::sum));
        return held.entrySet().stream()
                .filter(entry -> entry.getValue() > 0)
                .map(entry -> new Holding(
                        entry.getKey().kind,
                        sites.frames(entry.getKey().site),
                        entry.getValue(),
                        leaked.getOrDefault(entry.getKey(), 0L)))
                .toList();
    }

    /** Lists the sites of the open pins that are watched, each once. */
    public String describePins() {
        return sites.describe(
                watches.stream()
                        .filter(watch -> watch.origin.kind == Kind.PIN)
                        .collect(
                                Collectors.groupingBy(watch -> watch.origin.site, TreeMap::new, Collectors.counting())),
                Kind.PIN.verb);
    }
}
