package io.slabpool.cache;

import static io.slabpool.slab.SlotStates.NONE;

import io.slabpool.os.Cores;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * Where a thread finds its caches: one table per pool, with a column per size class. A thread's id picks one of the
 * rows of thread caches, and its core one of the rows of core caches that follow them. The table is of fixed size, and
 * a thread holds no reference to it.
 *
 * <p>A column is written under the lock of its {@link SizeClassCaches}, and read without.
 */
public final class CacheTable {

    static final int CORES = Cores.NUMBERS;

    /** A core has spares, for when its first cache is locked by a thread that has lost the core. */
    static final int CORE_CACHES = 4 * CORES;

    static final int ROWS = 512;

    /** Row by row. Columns that lay a power of two apart would crowd into two sets of the processor's cache. */
    private final @Nullable Cache[] table;

    private final int columns;

    CacheTable(int sizeClasses) {
        this.columns = Math.max(sizeClasses, 1); // a free looks in the first column before it knows its handle is bad
        this.table = new Cache[(ROWS + CORE_CACHES) * columns];
    }

    /** Returns the calling thread's cache, or null if it has no cache of its own. */
    public @Nullable Cache own(int sizeClass) {
        return ifOwn(threadCacheOf(Thread.currentThread(), sizeClass));
    }

    /** The same for a fixed pool, given its {@link #table}. One load fewer here makes such a pool a tenth faster. */
    public static @Nullable Cache ownIn(@Nullable Cache[] table) {
        return ifOwn(table[rowOf(Thread.currentThread())]);
    }

    /** Only for {@link #ownIn}. */
    public @Nullable Cache[] table() {
        return table;
    }

    /** Returns the calling thread's own cache, or else its core's first cache, if that is open. */
    public @Nullable Cache nearest(int sizeClass) {
        Cache own = own(sizeClass);
        return own != null ? own : coreCache(core(), sizeClass);
    }

    /** Returns a slot's next handle if the core's first cache has one at hand, or else {@code NONE}. */
    public long popOnCore(int sizeClass) {
        Cache coreCache = coreCache(core(), sizeClass);
        return coreCache == null ? NONE : coreCache.tryPop();
    }

    /** Caches a slot if the core's first cache has room at hand. */
    public boolean pushOnCore(int sizeClass, long handle) {
        Cache coreCache = coreCache(core(), sizeClass);
        return coreCache != null && coreCache.tryPush(handle);
    }

    /** Returns the cache in a thread's place. It may be another thread's, and then only its owner is safe to read. */
    @Nullable
    Cache threadCacheOf(Thread thread, int sizeClass) {
        return table[rowOf(thread) * columns + sizeClass];
    }

    /** A hint: whether the calling thread has earned capacity in any size class. It stops at another thread's cache. */
    boolean hasEarnedCapacity() {
        for (int sizeClass = 0; sizeClass < columns; sizeClass++) {
            Cache cache = threadCacheOf(Thread.currentThread(), sizeClass);
            if (cache != null && (ifOwn(cache) == null || cache.capacity > 0)) {
                return ifOwn(cache) != null;
            }
        }
        return false;
    }

    void setThreadCache(Thread thread, int sizeClass, @Nullable Cache cache) {
        set(rowOf(thread), sizeClass, cache);
    }

    @Nullable
    Cache coreCache(int index, int sizeClass) {
        Cache coreCache = table[(ROWS + index) * columns + sizeClass];
        VarHandle.acquireFence();
        return coreCache;
    }

    void setCoreCache(int index, int sizeClass, Cache coreCache) {
        set(ROWS + index, sizeClass, coreCache);
    }

    private void set(int row, int column, @Nullable Cache cache) {
        VarHandle.releaseFence();
        table[row * columns + column] = cache;
    }

    @SuppressWarnings("ReferenceEquality")
    private static @Nullable Cache ifOwn(@Nullable Cache cache) {
        return cache != null && cache.owner == Thread.currentThread() ? cache : null;
    }

    static int core() {
        return Cores.current() & (CORES - 1);
    }

    private static int rowOf(Thread thread) {
        return (int) thread.threadId() & (ROWS - 1);
    }
}
