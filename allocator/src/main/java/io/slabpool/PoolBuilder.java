package io.slabpool;

import static java.util.Objects.requireNonNull;

import io.slabpool.os.BackEnd;
import io.slabpool.slab.SizeLadder;
import io.slabpool.support.Bits;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * The settings that both kinds of pool have. Each method throws {@link InvalidSettingException} for a value out of
 * range, and {@link #build} for values that do not fit together. Not thread-safe.
 *
 * @param <B> the builder's own type
 */
public abstract class PoolBuilder<B extends PoolBuilder<B>> {

    private static final long LARGEST_ALIGNMENT = 1L << 30;

    /** Bounds a vacancy mask, and with it the time for which a size class is locked. */
    private static final long MOST_SLOTS_PER_SLAB = 1L << 20;

    private static final int DERIVED = -1;

    private final String name;
    private long alignment = 8;
    private long maxSize = 256L << 20;
    private long slabSize = DERIVED;
    private int cacheSize = DERIVED;
    private Duration releaseDelay = Duration.ofSeconds(10);
    private boolean wipeOnFree;
    private LeakDetection leakDetection = LeakDetection.SAMPLED;
    private @Nullable BackEnd backEnd;
    private boolean attended = true;

    PoolBuilder(String name) {
        if (requireNonNull(name, "name").isBlank()) {
            throw new InvalidSettingException("name", "'" + name + "'", "at least one visible character");
        }
        this.name = name;
    }

    /** Sets the power of two that every block's address is a multiple of. The default is 8. */
    public B alignment(long bytes) {
        alignment = checkPowerOfTwo("alignment", bytes, 1, LARGEST_ALIGNMENT);
        return self();
    }

    /** Sets the hard limit on slab memory, up to 1 TiB. Side tables are extra. The default is 256 MiB. */
    public B maxSize(long bytes) {
        maxSize = Settings.checkSize("max-size", bytes);
        return self();
    }

    /** Sets the size of a slab: a power of two, no less than a page or a slot. The default suits the other settings. */
    public B slabSize(long bytes) {
        slabSize = checkPowerOfTwo("slab-size", bytes, 4096, Settings.LARGEST_POOL);
        return self();
    }

    /**
     * Sets how many slots each cache may hold; 0 turns caching off. The default is 256, and fewer for slots above 4
     * KiB. A variable pool scales any value down for its size classes above 4 KiB.
     */
    public B cacheSize(int slots) {
        cacheSize = Settings.checkCacheSize(slots);
        return self();
    }

    /** Sets how long memory stays vacant before it is released. The default is 10 seconds. */
    public B releaseDelay(Duration delay) {
        releaseDelay = Settings.checkReleaseDelay(requireNonNull(delay, "release-delay"));
        return self();
    }

    /** Sets whether a block is zeroed when it is freed or moved. By default it is not, and new blocks hold old bytes. */
    public B wipeOnFree(boolean wipe) {
        wipeOnFree = wipe;
        return self();
    }

    /** Sets how hard the pool looks for leaks. The default is {@link LeakDetection#SAMPLED}. */
    public B leakDetection(LeakDetection level) {
        leakDetection = requireNonNull(level, "leak-detection");
        return self();
    }

    /**
     * Reserves the pool's address range and returns the pool, which the caller must close.
     *
     * @throws InvalidSettingException if the settings do not fit together
     * @throws IllegalStateException if the operating system refuses the reservation
     */
    public abstract Pool build();

    abstract B self();

    B backEnd(BackEnd backEnd) {
        this.backEnd = backEnd;
        return self();
    }

    B unattended() {
        attended = false;
        return self();
    }

    Settings fixedSettings(long slotSize, long layoutAlignment) {
        if (slotSize > maxSize) {
            throw new InvalidSettingException("slot-size", slotSize, "from 1 byte to max-size (" + maxSize + " bytes)");
        }
        long aligned = Math.max(alignment, layoutAlignment);
        long stride = Bits.alignUp(slotSize, aligned);
        // With 64 slots or more, the remainder that no slot fits in is under 2% of the slab.
        long preferredSlab = Math.min(Math.max(64L << 10, 64 * stride), maxSize);
        int cache = cacheSize == DERIVED ? Settings.cacheSizeFor(stride, Settings.DEFAULT_CACHE_SIZE) : cacheSize;
        return settings(slotSize, aligned, slabSize(stride, preferredSlab), cache);
    }

    Settings variableSettings() {
        // Small enough for every size class to have a few slabs. At 128 KiB a slab's page of states is 3% of it.
        long preferredSlab = Math.min(Long.highestOneBit(maxSize) / 256, 128L << 10);
        long slab = slabSize(Math.max(SizeLadder.SMALLEST, alignment), preferredSlab);
        return settings(0, alignment, slab, cacheSize == DERIVED ? Settings.DEFAULT_CACHE_SIZE : cacheSize);
    }

    private long slabSize(long stride, long preferred) {
        long least = Math.max(Bits.ceilPowerOfTwo(stride), backEnd().pageSize());
        if (slabSize == DERIVED) {
            return Bits.ceilPowerOfTwo(Math.max(least, preferred));
        }
        long most = Math.min(Long.highestOneBit(stride * MOST_SLOTS_PER_SLAB), Long.highestOneBit(maxSize));
        return checkPowerOfTwo("slab-size", slabSize, least, Math.max(least, most));
    }

    private Settings settings(long slotSize, long aligned, long slab, int cache) {
        return new Settings(
                name,
                slotSize,
                aligned,
                maxSize,
                slab,
                cache,
                releaseDelay,
                wipeOnFree,
                leakDetection,
                backEnd(),
                attended);
    }

    private BackEnd backEnd() {
        return backEnd != null ? backEnd : BackEnd.best();
    }

    private static long checkPowerOfTwo(String setting, long bytes, long least, long most) {
        if (!Bits.isPowerOfTwo(bytes) || bytes < least || bytes > most) {
            throw new InvalidSettingException(
                    setting, bytes, "a power of two from " + least + " to " + most + " bytes");
        }
        return bytes;
    }
}
