package io.slabpool;

import static java.util.Objects.requireNonNull;

import io.slabpool.core.FixedEngine;
import io.slabpool.core.Settings;
import io.slabpool.support.StackRoom;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Adds what users hold to the handles of its engine. */
final class DefaultFixedPool extends FixedEngine implements FixedPool {

    DefaultFixedPool(Settings settings) {
        super(settings);
    }

    @Override
    public Lease lease() {
        Lease lease = leaseAtOnce();
        return lease != null ? lease : new Lease(this, allocate(), slotSize);
    }

    @Override
    public @Nullable Lease tryLease() {
        Lease lease = leaseAtOnce();
        return lease != null ? lease : Lease.orNull(this, tryAllocate(), slotSize);
    }

    @Override
    public Lease lease(Duration timeout) throws InterruptedException {
        requireNonNull(timeout, "timeout");
        Lease lease = leaseAtOnce();
        return lease != null ? lease : new Lease(this, allocate(timeout), slotSize);
    }

    @Override
    public Movable movable() {
        return DefaultMovable.allocate(this, slotSize, null);
    }

    @Override
    public LocalCache localCache() {
        StackRoom.ensure();
        admission.checkOpen();
        return new LocalCache(this);
    }

    /** Returns a lease if the caches have a slot, and nothing needs to know of its handle. */
    private @Nullable Lease leaseAtOnce() {
        return checksBlocks ? null : Lease.fromCaches(this, ONLY_CLASS, slotSize);
    }

    @Override
    public void setCacheSize(int slots) {
        tuning.setCacheSize(Checks.cacheSize(slots));
    }

    @Override
    public void setReleaseDelay(Duration delay) {
        upkeep.setReleaseDelay(Checks.releaseDelay(delay));
    }

    @Override
    public PoolStats stats() {
        return new PoolStats(this);
    }
}
