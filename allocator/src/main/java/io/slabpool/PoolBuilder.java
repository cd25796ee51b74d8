package io.slabpool;

import static java.util.Objects.requireNonNull;

import io.slabpool.cache.Sizing;
import io.slabpool.core.Engine;
import io.slabpool.core.Failures;
import io.slabpool.core.Messages;
import io.slabpool.core.Settings;
import io.slabpool.housekeeper.Pace;
import io.slabpool.leak.LeakLevel;
import io.slabpool.os.BackEnd;
import io.slabpool.slab.Geometry;
import io.slabpool.slab.SizeLadder;
import io.slabpool.support.Bits;
import io.slabpool.support.Log;
import java.time.Duration;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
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

    /** Lets a size that is little used have small slabs, and a large slot a slab that fits it. */
    private static final int UNITS_PER_SLAB = 8;

    private static final long SMALLEST_SLAB = 4096;
    private static final int DERIVED = -1;

    private final String name;
    private long alignment = 8;
    private long maxSize = 256L << 20;
    private long slabSize = DERIVED;
    private int cacheSize = DERIVED;
    private long maxCachedSize = Sizing.DERIVED;
    private double compactionShare = 0.1;
    private Duration releaseDelay = Duration.ofSeconds(10);
    private boolean wipeOnFree;
    private boolean guardViews;
    private boolean hugePages;
    private LeakDetection leakDetection = LeakDetection.SAMPLED;
    private @Nullable Container container;
    private @Nullable BackEnd backEnd;
    private boolean attended = true;
    private LongSupplier clock = System::nanoTime;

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
        maxSize = Checks.size("max-size", bytes);
        return self();
    }

    /** Sets the size of a slab: a power of two, no less than 4 KiB or a slot. The default suits the other settings. */
    public B slabSize(long bytes) {
        slabSize = checkPowerOfTwo("slab-size", bytes, SMALLEST_SLAB, Geometry.LARGEST_RANGE);
        return self();
    }

    /**
     * Sets the most slots that one cache may grow to; 0 turns caching off. The default is 256 for slots of up to 4 KiB,
     * and for larger ones as many as make 1 MiB, but at least 4. A variable pool scales any value down in that way for its
     * size classes above 4 KiB.
     */
    public B cacheSize(int slots) {
        cacheSize = Checks.cacheSize(slots);
        return self();
    }

    /**
     * Sets the most bytes that all the pool's caches may hold together. The default is 24 MiB for each core, but at
     * least 48, plus an eighth of the memory in use, at most a quarter of {@code max-size}, and always enough for one
     * full cache.
     */
    public B maxCachedSize(long bytes) {
        maxCachedSize = Checks.size("max-cached-size", bytes, 0);
        return self();
    }

    /**
     * Sets the share of one core, from 0 to 1, that moving {@link Movable} blocks in the background may take. The default
     * is 0.1. With 0 they move only in a {@link Pool#trim}, or to avoid an exhaustion.
     */
    public B compactionShare(double share) {
        if (!(share >= 0 && share <= 1)) {
            throw new InvalidSettingException(
                    "compaction-share", share, "from 0 to 1, such as 0.1 for a tenth of a core");
        }
        compactionShare = share;
        return self();
    }

    /** Sets how long memory stays vacant before it is released. The default is 10 seconds. */
    public B releaseDelay(Duration delay) {
        releaseDelay = Checks.releaseDelay(delay);
        return self();
    }

    /** Sets whether a block is zeroed when it is freed or moved. By default it is not, and new blocks hold old bytes. */
    public B wipeOnFree(boolean wipe) {
        wipeOnFree = wipe;
        return self();
    }

    /**
     * Sets whether a view throws {@link IllegalStateException} once its lease, pin or handle has ended, instead of
     * reaching the next owner's bytes. By default it does not. This is for tests and for hunting a bug: ending a block
     * that has had a view then interrupts every thread for a moment, and throws if an I/O operation is still using the view.
     * Access through {@link Pool#memory} is not guarded. It needs native access.
     */
    public B guardViews(boolean guard) {
        guardViews = guard;
        return self();
    }

    /**
     * Sets whether the pool asks Linux for transparent huge pages, which makes random access to a large pool faster. By
     * default it does not. Memory is then committed and released in whole huge pages, usually of 2 MiB, and {@code
     * max-size} must be a multiple of that. Where there are none, the pool logs a warning and uses ordinary pages.
     */
    public B hugePages(boolean huge) {
        hugePages = huge;
        return self();
    }

    /** Sets how hard the pool looks for leaks. The default is {@link LeakDetection#SAMPLED}. */
    public B leakDetection(LeakDetection level) {
        leakDetection = requireNonNull(level, "leak-detection");
        return self();
    }

    /**
     * Sets the container to whose pressure the pool gives way. With the default, {@link Container#current}, {@link #build}
     * also warns if the pools and the heap may outgrow it.
     */
    public B container(Container container) {
        this.container = requireNonNull(container, "container");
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

    /** Builds a pool, and puts it in its container. */
    <P extends Engine> P open(Supplier<P> constructor) {
        Container home = container == null && attended ? Container.current() : container;
        P pool = constructor.get();
        if (home != null) {
            pool.tenant.moveTo(home.pressure);
        }
        if (container == null) {
            pool.tuning.warnIfOverpromised();
        }
        return pool;
    }

    B backEnd(BackEnd backEnd) {
        this.backEnd = backEnd;
        return self();
    }

    /** Leaves the upkeep to the caller, and stops the clock, so that every thread counts as busy. */
    B unattended() {
        attended = false;
        return clock(() -> 0);
    }

    B clock(LongSupplier nanoTime) {
        clock = nanoTime;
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
        int cache = cacheSize == DERIVED ? Sizing.cacheSizeFor(stride, Sizing.DEFAULT_CACHE_SIZE) : cacheSize;
        long slab = slabSize(stride, Math.max(preferredSlab, backEnd().pageSize()));
        return settings(new Geometry(slabBackEnd(), slotSize, aligned, maxSize, slab, slab, wipeOnFree), cache);
    }

    Settings variableSettings() {
        // Small enough for every size class to have a few slabs, even if they must share a page.
        long preferredSlab = Math.min(Long.highestOneBit(maxSize) / 256, 128L << 10);
        long slab = slabSize(Math.max(SizeLadder.SMALLEST, alignment), preferredSlab);
        long unit = slabSize == DERIVED ? Math.max(slab / UNITS_PER_SLAB, Math.max(SMALLEST_SLAB, alignment)) : slab;
        Geometry geometry = new Geometry(slabBackEnd(), 0, alignment, maxSize, slab, unit, wipeOnFree);
        return settings(geometry, cacheSize == DERIVED ? Sizing.DEFAULT_CACHE_SIZE : cacheSize);
    }

    private long slabSize(long stride, long preferred) {
        if (slabSize == DERIVED) {
            return Bits.ceilPowerOfTwo(Math.max(Math.max(stride, SMALLEST_SLAB), preferred));
        }
        long least = Math.max(Bits.ceilPowerOfTwo(stride), SMALLEST_SLAB); // whatever the page, so that it is portable
        long most = Math.min(Long.highestOneBit(stride * MOST_SLOTS_PER_SLAB), Long.highestOneBit(maxSize));
        return checkPowerOfTwo("slab-size", slabSize, least, Math.max(least, most));
    }

    private Settings settings(Geometry geometry, int cache) {
        return new Settings(
                name,
                geometry,
                cache,
                maxCachedSize,
                new Pace(releaseDelay, compactionShare),
                LeakLevel.valueOf(leakDetection.name()),
                guardViews,
                attended,
                clock,
                new Failures(PoolExhaustedException::new, InvalidHandleException::new));
    }

    private BackEnd slabBackEnd() {
        if (!hugePages) {
            return backEnd();
        }
        BackEnd huge = backEnd().withHugePages();
        if (huge.equals(backEnd())) {
            Log.warn(Messages.noHugePages(name));
        } else if (maxSize % huge.pageSize() != 0) {
            throw new InvalidSettingException(
                    "max-size", maxSize, "a multiple of " + huge.pageSize() + " bytes, since huge-pages is on");
        }
        return huge;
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
