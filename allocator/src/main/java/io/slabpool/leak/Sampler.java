package io.slabpool.leak;

import io.slabpool.cache.Cache;
import io.slabpool.support.Bits;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Picks blocks in proportion to their bytes, as TCMalloc's heap profiler does: about one in each <em>interval</em>, so that
 * a small one that is picked stands for an interval's worth. The chance comes from the handle, which differs with every use
 * of a slot, so threads share no counter.
 *
 * <p>Recording a site takes microseconds, and a pool can turn over gigabytes a second. Samples that stay are few and are
 * the point, so only those that <em>end</em> are rationed: too many of them double the interval, and a quiet spell halves
 * it. That would let one thread's churn hide another's growth, so a {@linkplain Cache#growing growing} cache keeps the
 * finest interval. Each sample is weighed by the chance that it had, so none of this biases the estimate.
 *
 * <p>Thread-safe. A race on the interval misweighs one sample.
 */
public final class Sampler {

    /** A block that has been picked. */
    public final class Sample {
        private final int pickedAt;
        private final @Nullable Cache cache;

        private Sample(int pickedAt, @Nullable Cache cache) {
            this.pickedAt = pickedAt;
            this.cache = cache;
        }

        /** Returns the bytes that it stands for. */
        long weigh(long size, long blockSize) {
            return (long) (blockSize * Math.max(Math.scalb(1.0, Long.SIZE - pickedAt) / (size | LEAST_SIZE), 1));
        }

        void end() {
            if (cache != null) {
                cache.growing = false;
            }
            if (!takeRation() && pickedAt <= shift) { // many that were picked long ago may end together
                shift = Math.max(shift - 1, COARSEST);
            }
        }
    }

    /** The golden ratio, and again in the low 15 bits, which are all that a slot's generation is multiplied by. */
    private static final long MIXER = 0x9E3779B97F4A4F1BL;

    /** Tiny blocks are picked as often as this size, so that leaking them is noticed in time. */
    private static final long LEAST_SIZE = 255;

    private static final int COARSEST = Long.SIZE - 40;

    /** The pace at which samples may end, which keeps their cost near a thousandth of a core. */
    private static final long GAP = TimeUnit.MILLISECONDS.toNanos(20);

    private static final long SAVED_UP = 128 * GAP;
    private static final long HALF_LIFE = TimeUnit.MILLISECONDS.toNanos(100);

    // The interval is 2^(64 - shift) bytes.
    private final int finest;
    private int shift;

    private final AtomicLong nextRation = new AtomicLong(System.nanoTime() - SAVED_UP);

    /** The housekeeper's. */
    private long lastRelaxed = System.nanoTime();

    /** Takes a power of two, of at least 2. */
    Sampler(long finestInterval) {
        this.finest = Long.SIZE - Bits.floorLog2(finestInterval);
        this.shift = finest;
    }

    /** For the hottest path, which goes by what its cache was last {@linkplain #tell told}. */
    public static boolean mayPick(long handle, long size, Cache cache) {
        return picks(handle, size, cache.sampleShift);
    }

    public void tell(Cache cache) {
        byte now = (byte) (cache.growing ? finest : shift);
        if (cache.sampleShift != now) {
            cache.sampleShift = now;
        }
    }

    public boolean picks(long handle, long size, boolean growing) {
        return picks(handle, size, growing ? finest : shift);
    }

    private static boolean picks(long handle, long size, int shift) {
        return (handle * MIXER) >>> shift < (size | LEAST_SIZE);
    }

    /** Returns a sample if it {@link #picks} the block. */
    public @Nullable Sample pick(long handle, long size, boolean growing, @Nullable Cache cache) {
        return picks(handle, size, growing) ? new Sample(growing ? finest : shift, cache) : null;
    }

    /** Whether samples have lately ended slowly enough for the finest interval. */
    public boolean isQuiet() {
        return shift == finest;
    }

    /** Returns a sample for an owner that is watched before it has a block. */
    public Sample pickAnyway() {
        return new Sample(finest, null);
    }

    /** Returns whether the interval has become finer. */
    boolean relax() {
        long now = System.nanoTime();
        if (shift == finest || now - nextRation.get() < SAVED_UP / 2) {
            lastRelaxed = now;
        } else if (now - lastRelaxed >= HALF_LIFE) {
            shift = (int) Math.min(shift + (now - lastRelaxed) / HALF_LIFE, finest);
            lastRelaxed = now;
            return true;
        }
        return false;
    }

    private boolean takeRation() {
        long now = System.nanoTime();
        long due = nextRation.get();
        if (now - due < 0) {
            return false;
        }
        nextRation.compareAndSet(due, now - Math.min(now - due, SAVED_UP) + GAP);
        return true;
    }
}
