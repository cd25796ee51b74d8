package io.slabpool.housekeeper;

import io.slabpool.cache.Caches;
import io.slabpool.leak.LeakWatcher;
import io.slabpool.os.PollingLock;
import io.slabpool.os.RefusedException;
import io.slabpool.slab.Compaction;
import io.slabpool.slab.Compaction.Tolerance;
import io.slabpool.slab.SizeClasses;
import io.slabpool.slab.Slabs;
import io.slabpool.store.Stores;
import io.slabpool.support.Log;
import java.time.Duration;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** One pool's chore for the housekeeper: expiring, sweeping, compacting and releasing, each at its {@link Pace}. */
public final class Upkeep implements Housekeeper.Chore {

    private static final long MOVED_BETWEEN_RELEASES = 2 << 20;

    /** Keeps sweeps and trims apart, and guards the schedule. No allocation or free on an open pool waits for it. */
    final PollingLock lock = new PollingLock();

    private final String poolName;
    private final SizeClasses classes;
    private final Slabs slabs;
    private final Compaction compaction;
    private final Caches caches;
    private final Stores stores;
    private final LeakWatcher leaks;
    private final LongSupplier clock;
    private volatile Pace pace;

    private boolean started;
    private long lastSweep;
    private long lastRelease;
    private Compaction.@Nullable Pass pass;
    private long lastStint;
    private long restAfterStint;
    private long movedAtLastRelease;

    /** Why a release since the last sweep has failed, if one has. Trying again need not be hurried. */
    private volatile @Nullable RefusedException refusal;

    private volatile boolean refusalLogged;

    public Upkeep(
            String poolName,
            SizeClasses classes,
            Compaction compaction,
            Caches caches,
            Stores stores,
            LeakWatcher leaks,
            Pace pace,
            LongSupplier clock) {
        this.poolName = poolName;
        this.classes = classes;
        this.slabs = classes.slabs();
        this.compaction = compaction;
        this.caches = caches;
        this.stores = stores;
        this.leaks = leaks;
        this.pace = pace;
        this.clock = clock;
    }

    public Duration releaseDelay() {
        return pace.releaseDelay();
    }

    public void setReleaseDelay(Duration delay) {
        pace = new Pace(delay, pace.compactionShare());
        Housekeeper.wake();
    }

    @Override
    public long run(long now) {
        leaks.tend(caches);
        long untilExpiry = stores.tend(); // first, so that what it frees is seen to be work
        long untilSlabs = tendSlabs(now);
        RefusedException last = refusal;
        if (last != null) {
            warnOnce(describe(last));
        }
        return Math.min(untilExpiry, untilSlabs);
    }

    private long tendSlabs(long now) {
        if (!lock.tryLock()) {
            return Housekeeper.WHENEVER; // a trim is doing the work
        }
        try {
            if (!started) {
                started = true;
                lastSweep = now;
            }
            caches.tend(now);
            if (untilSweepOrRelease(now) <= 0) {
                sweepOrRelease(now);
            }
            if (untilStint(now) <= 0) {
                compact(now);
            }
            boolean idle = pass == null && slabs.releasesDue() == 0 && !hasWork();
            return idle ? Housekeeper.WHENEVER : Math.max(Math.min(untilSweepOrRelease(now), untilStint(now)), 0);
        } finally {
            lock.unlock();
        }
    }

    @Override
    public long patience() {
        return paceOfRelease().patience();
    }

    /** As {@link #trim}, for a caller who is in a hurry for the memory, and can do nothing about a refusal. */
    public long trimOrWarn() {
        try {
            return trim(true);
        } catch (IllegalStateException e) {
            warnOnce(String.valueOf(e.getMessage()));
            return 0;
        }
    }

    /** Compacts, releases all that is vacant, and returns how many bytes that was. */
    public long trim() {
        return trim(false);
    }

    private long trim(boolean hurried) {
        lock.lock();
        try {
            long before = slabs.releasedBytes();
            caches.reset();
            classes.sweep();
            if (hurried) {
                releaseAll();
            }
            compaction.runUntil(Tolerance.LOW, () -> hurried && releaseOnTheWay());
            RefusedException cause = releaseAll();
            if (cause != null) {
                throw new IllegalStateException(describe(cause), cause);
            }
            return slabs.releasedBytes() - before;
        } finally {
            lock.unlock();
        }
    }

    /** A container that is about to be killed cannot wait for the end of a long compaction. */
    private boolean releaseOnTheWay() {
        if (compaction.movedBytes() - movedAtLastRelease >= MOVED_BETWEEN_RELEASES) {
            releaseAll(); // a refusal will come again at the end
        }
        return false;
    }

    private @Nullable RefusedException releaseAll() {
        movedAtLastRelease = compaction.movedBytes();
        slabs.age(0);
        RefusedException last = null;
        while (slabs.releasesDue() > 0) {
            try {
                slabs.releaseNext();
            } catch (RefusedException e) {
                last = e;
            }
        }
        return last;
    }

    private Pace paceOfRelease() {
        return slabs.owesPages() ? pace.hurried() : pace;
    }

    private boolean hasWork() {
        return caches.needSweep() || (slabs.needsSweep() && refusal == null);
    }

    private long untilSweepOrRelease(long now) {
        Pace pace = paceOfRelease();
        int releases = slabs.releasesDue();
        if (releases > 0) {
            return pace.restBeforeRelease(lastRelease - lastSweep, releases) - (now - lastRelease);
        }
        boolean worthALook = hasWork() || refusal != null || caches.someAreOutOfReach();
        return (worthALook ? pace.gap() : Math.max(pace.gap(), Pace.IDLE_GAP)) - (now - lastSweep);
    }

    private long untilStint(long now) {
        return pass == null ? Long.MAX_VALUE : restAfterStint - (now - lastStint);
    }

    private void sweepOrRelease(long now) {
        lastRelease = now;
        if (slabs.releasesDue() > 0) {
            releaseNext();
            return;
        }
        lastSweep = now;
        refusal = null;
        caches.sweep(now);
        classes.sweep();
        slabs.age(Pace.SWEEPS_PER_DELAY + 1);
        if (pass == null && pace.compactionShare() > 0) {
            Compaction.Pass planned = compaction.plan(Tolerance.USUAL);
            pass = planned.isOver() ? null : planned;
        }
    }

    private void compact(long now) {
        long start = clock.getAsLong();
        while (pass != null && clock.getAsLong() - start < Pace.STINT) {
            pass.step();
            pass = pass.isOver() ? null : pass;
        }
        long spent = clock.getAsLong() - start;
        lastStint = now;
        restAfterStint = spent + pace.restAfterCompacting(spent);
    }

    private void releaseNext() {
        try {
            slabs.releaseNext();
        } catch (RefusedException e) {
            refusal = e;
        }
    }

    /** Never under the lock, since a logger has locks of its own. */
    private void warnOnce(String message) {
        if (!refusalLogged) {
            refusalLogged = true;
            Log.warn(message);
        }
    }

    private String describe(RefusedException e) {
        return "Pool '" + poolName + "' could not release vacant memory, which stays committed and usable: "
                + e.getMessage();
    }
}
