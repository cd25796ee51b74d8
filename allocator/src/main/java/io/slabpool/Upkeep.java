package io.slabpool;

import io.slabpool.cache.Caches;
import io.slabpool.housekeeper.Housekeeper;
import io.slabpool.leak.LeaseWatcher;
import io.slabpool.os.RefusedException;
import io.slabpool.slab.SizeClass;
import io.slabpool.support.Log;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/**
 * One pool's chore for the housekeeper: giving memory back.
 *
 * <p>It sweeps four times per release delay. A slot that lies in a cache from one sweep to the next is evicted, and a
 * page that stays vacant through four gaps between sweeps is released before the next. So memory goes back between one
 * and two delays after its last use, and use that returns sooner never pays for a release.
 *
 * <p>Releases are made a few pages at a time, with rests between. Each one flushes the TLB of every running thread, and
 * a long run of them would keep one of those threads off its core.
 */
final class Upkeep implements Housekeeper.Chore {

    static final int SWEEPS_PER_DELAY = 4;

    private static final long SHORTEST_GAP = TimeUnit.MILLISECONDS.toNanos(1);

    /** A pool with nothing to give back is looked at no more often than this, however short its delay. */
    private static final long IDLE_GAP = TimeUnit.MILLISECONDS.toNanos(250);

    private static final long LONGEST_REST = TimeUnit.MILLISECONDS.toNanos(5);

    private final String poolName;
    private final Stock stock;
    private final Admission admission;
    private final LeaseWatcher leases;
    private volatile Duration releaseDelay;

    // Guarded by this object's lock, which keeps sweeps apart. No allocation or free waits for it while the pool is
    // open.
    private boolean started;
    private long lastSweep;
    private long lastStep;
    private boolean idle;
    private boolean refusalLogged;

    Upkeep(Settings settings, Stock stock, Admission admission, LeaseWatcher leases) {
        this.poolName = settings.name();
        this.releaseDelay = settings.releaseDelay();
        this.stock = stock;
        this.admission = admission;
        this.leases = leases;
    }

    Duration releaseDelay() {
        return releaseDelay;
    }

    void setReleaseDelay(Duration delay) {
        releaseDelay = delay;
        Housekeeper.wake();
    }

    @Override
    public synchronized long run(long now) {
        leases.report();
        if (!started) {
            started = true;
            lastSweep = now;
            lastStep = now;
        } else if (now - lastStep >= rest()) {
            lastStep = now;
            if (stock.slabs.releasesDue() > 0) {
                releaseNext();
            } else {
                lastSweep = now;
                sweep();
            }
        }
        return Math.max(rest() - (now - lastStep), 0);
    }

    /** Releases all that is vacant, and returns how many bytes that was. */
    synchronized long trim() {
        long before = stock.slabs.releasedBytes();
        for (Caches caches : stock.classes) {
            caches.evictAll();
        }
        sweepSlabs(0);
        RefusedException refusal = null;
        while (stock.slabs.releasesDue() > 0) {
            try {
                stock.slabs.releaseNext();
            } catch (RefusedException e) {
                refusal = e;
            }
        }
        if (refusal != null) {
            throw new IllegalStateException(refusal(refusal), refusal);
        }
        return stock.slabs.releasedBytes() - before;
    }

    private void sweep() {
        boolean slotsLeft = false;
        for (Caches caches : stock.classes) {
            slotsLeft |= caches.sweep();
        }
        sweepSlabs(SWEEPS_PER_DELAY + 1);
        idle = !slotsLeft && !stock.slabs.hasVacantPages();
    }

    private void releaseNext() {
        try {
            stock.slabs.releaseNext();
        } catch (RefusedException e) {
            idle = true;
            if (!refusalLogged) {
                refusalLogged = true;
                Log.warn(refusal(e));
            }
        }
    }

    private void sweepSlabs(int dueAge) {
        for (Caches caches : stock.classes) {
            for (int unit = 0; unit >= 0; ) {
                unit = sweepNextSlab(caches.sizeClass(), unit);
            }
        }
        stock.slabs.age(dueAge);
    }

    private int sweepNextSlab(SizeClass sizeClass, int from) {
        return (int) admission.afterThoseWhoSearch(() -> sizeClass.sweepNextSlab(from));
    }

    /** The time from the last step to the next. The releases that are due share out what is left of the gap. */
    private long rest() {
        long left = gap() - (lastStep - lastSweep);
        int releases = stock.slabs.releasesDue();
        return releases == 0 ? left : Math.min(left / (releases + 1), LONGEST_REST);
    }

    private long gap() {
        return Math.max(TimeUnit.NANOSECONDS.convert(releaseDelay) / SWEEPS_PER_DELAY, idle ? IDLE_GAP : SHORTEST_GAP);
    }

    private String refusal(RefusedException e) {
        return "Pool '" + poolName + "' could not release vacant memory, which stays committed and usable: "
                + e.getMessage();
    }
}
