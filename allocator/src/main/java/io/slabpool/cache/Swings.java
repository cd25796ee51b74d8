package io.slabpool.cache;

/**
 * Tells what more capacity would save one cache. Slots that it evicts and then refills, or the other way round, are a
 * <em>swing</em> that a larger cache would have absorbed. Traffic that goes only one way, as between a producer and a
 * consumer, would pass through a cache of any size. It belongs to the cache's lock.
 */
final class Swings {

    /** So many slots of swings are judged together. */
    private static final int SAMPLE = 1024;

    /** A longer run is a burst, which no cache should keep. */
    private static final int LONGEST = 1 << 16;

    /** The slots refilled since the last eviction or, if negative, evicted since the last refill. */
    private int run;

    private int previousRun;
    private int slots;
    private int widest;
    private long sampleStart;

    /** The capacity that it has asked the budget for, through {@link Thrashing}. */
    long wantedBytes;

    /** Counts slots that were refilled or, if negative, evicted. */
    void add(Cache cache, int change) {
        if ((run ^ change) < 0) {
            int swing = Math.min(Math.abs(run), previousRun);
            previousRun = Math.abs(run);
            run = 0;
            if (swing < LONGEST) {
                count(cache, swing);
            }
        }
        run = Math.clamp((long) run + change, -LONGEST, LONGEST);
    }

    private void count(Cache cache, int swing) {
        slots += swing;
        widest = Math.max(widest, swing);
        if (slots >= SAMPLE) {
            long now = cache.classCaches.now();
            cache.classCaches.thrashing().add(cache, slots, widest, Sizing.rate(slots, now - sampleStart));
            sampleStart = now;
            slots = 0;
            widest = 0;
        }
    }
}
