package io.slabpool;

import static java.util.Objects.requireNonNull;

import io.slabpool.core.Settings;
import io.slabpool.core.VariableEngine;
import java.lang.foreign.Arena;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Adds what users hold to the handles of its engine. */
final class DefaultVariablePool extends VariableEngine implements VariablePool {

    DefaultVariablePool(Settings settings) {
        super(settings);
    }

    @Override
    public Lease lease(long size) {
        Lease lease = leaseAtOnce(size);
        return lease != null ? lease : new Lease(this, allocate(size), size);
    }

    @Override
    public @Nullable Lease tryLease(long size) {
        Lease lease = leaseAtOnce(size);
        return lease != null ? lease : Lease.orNull(this, tryAllocate(size), size);
    }

    @Override
    public Lease lease(long size, Duration timeout) throws InterruptedException {
        requireNonNull(timeout, "timeout");
        Lease lease = leaseAtOnce(size);
        return lease != null ? lease : new Lease(this, allocate(size, timeout), size);
    }

    /** Returns a lease if it is empty, or if the caches have a slot and nothing needs to know of its handle. */
    private @Nullable Lease leaseAtOnce(long size) {
        if (hasClass(size) && !checksBlocks) {
            return Lease.fromCaches(this, classOf(size), size);
        }
        if (size != 0) {
            return null;
        }
        admission.checkOpen();
        return new Lease(this, NONE, 0);
    }

    @Override
    public Movable movable(long size) {
        return movable(size, null);
    }

    @Override
    public Movable movable(byte[] bytes) {
        return movable(requireNonNull(bytes, "bytes").length, bytes);
    }

    private Movable movable(long size, byte @Nullable [] content) {
        if (size != 0) {
            checkSize(size);
        }
        return DefaultMovable.allocate(this, size, content);
    }

    @Override
    public Spool spool(long maxSize) {
        return spool(maxSize, Duration.ZERO);
    }

    @Override
    public Spool spool(long maxSize, Duration timeout) {
        return new Spool(this, maxSize, timeout);
    }

    @Override
    public Arena arena() {
        return PooledArena.open(this);
    }

    @Override
    public Store.Builder store() {
        return new Store.Builder(stores);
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
