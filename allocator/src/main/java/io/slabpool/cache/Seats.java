package io.slabpool.cache;

import org.jspecify.annotations.Nullable;

/**
 * Where a thread finds its own caches: one table per pool, with a row per seat and a column per size class. A thread's
 * id picks its row. The table is of fixed size, and a thread holds no reference to it.
 *
 * <p>A column is written under the lock of its {@link Family}. A racing reader looks only at a cache's final owner,
 * unless that is itself.
 */
public final class Seats {

    private static final int ROWS = 512;

    private final @Nullable Cache[] table;

    Seats(int sizeClasses) {
        this.table = new Cache[ROWS * sizeClasses];
    }

    /** Returns the calling thread's cache, or null if it has no seat. */
    @SuppressWarnings("ReferenceEquality")
    public @Nullable Cache own(int sizeClass) {
        Thread thread = Thread.currentThread();
        Cache cache = get(thread, sizeClass);
        return cache != null && cache.owner == thread ? cache : null;
    }

    /** Returns the cache in a thread's seat, which may be another thread's. */
    @Nullable
    Cache get(Thread thread, int sizeClass) {
        return table[indexOf(thread, sizeClass)];
    }

    void set(Thread thread, int sizeClass, @Nullable Cache cache) {
        table[indexOf(thread, sizeClass)] = cache;
    }

    private static int indexOf(Thread thread, int sizeClass) {
        return sizeClass * ROWS + ((int) thread.threadId() & (ROWS - 1));
    }
}
