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

    private static final int PLATFORM_ROWS = 512;
    private static final int VIRTUAL_ROWS = 64;
    private static final int ROWS = PLATFORM_ROWS + VIRTUAL_ROWS;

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
        return table[sizeClass * ROWS + rowOf(thread)];
    }

    void set(Thread thread, int sizeClass, @Nullable Cache cache) {
        table[sizeClass * ROWS + rowOf(thread)] = cache;
    }

    private static int rowOf(Thread thread) {
        int id = (int) thread.threadId();
        return thread.isVirtual() ? PLATFORM_ROWS + (id & (VIRTUAL_ROWS - 1)) : id & (PLATFORM_ROWS - 1);
    }
}
