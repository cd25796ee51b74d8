package io.slabpool.pressure;

import io.slabpool.event.PoolEvents;
import io.slabpool.housekeeper.Upkeep;
import io.slabpool.slab.SizeClasses;
import io.slabpool.slab.Slabs;
import io.slabpool.store.Stores;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** One pool, as its container sees it. Thread-safe. */
public final class Tenant {

    final Slabs slabs;
    final Stores stores;
    final PoolEvents events;

    private final Upkeep upkeep;
    private final boolean canRelease;
    private final AtomicLong releasedBytes = new AtomicLong();

    // Written under this object's monitor.
    private volatile @Nullable Pressure container;
    private boolean closed;

    public Tenant(SizeClasses classes, Stores stores, Upkeep upkeep, PoolEvents events) {
        this.slabs = classes.slabs();
        this.canRelease = classes.geometry().backEnd().canRelease();
        this.stores = stores;
        this.upkeep = upkeep;
        this.events = events;
    }

    public Optional<Pressure> container() {
        return Optional.ofNullable(container);
    }

    /** What pressure has made the pool give back so far. */
    public long releasedBytes() {
        return releasedBytes.get();
    }

    public synchronized void moveTo(Pressure next) {
        if (!closed && !next.equals(container)) {
            leave();
            container = next;
            next.add(this);
        }
    }

    public synchronized void close() {
        closed = true;
        leave();
    }

    private void leave() {
        container().ifPresent(last -> last.remove(this));
        container = null;
        stores.capAt(Stores.NO_CAP);
    }

    boolean isIn(Pressure other) {
        return other.equals(container);
    }

    /** Evicting from a preallocated pool would give the container nothing. */
    boolean canShrink() {
        return canRelease && !stores.all().isEmpty();
    }

    long trim() {
        long before = slabs.committedBytes();
        long released = canRelease ? upkeep.trimOrWarn() : 0;
        long bytes = Math.clamp(before - slabs.committedBytes(), 0, released); // compaction takes some pages again
        releasedBytes.addAndGet(bytes);
        return bytes;
    }
}
