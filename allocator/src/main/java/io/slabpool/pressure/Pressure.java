package io.slabpool.pressure;

import io.slabpool.housekeeper.Housekeeper;
import io.slabpool.os.Cgroup;
import io.slabpool.os.Cgroup.Reading;
import io.slabpool.store.Stores;
import io.slabpool.support.Log;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a container's use below a threshold by <em>capping</em> the stores of its pools. No pool's own limit moves, so no
 * lease or allocation fails for it.
 *
 * <pre>
 * limit      -------------------------------------------------------
 *              give back what is unused, then evict down to the goal
 * threshold  -------------------------------------------------------
 *              leave the caps as they are
 * goal       -------------------------------------------------------
 *              after a calm spell, let stores fill half of the gap
 * </pre>
 *
 * A store that wants more than there is therefore creeps up to the goal and stays there, and is not cut back again.
 */
public final class Pressure implements Housekeeper.Chore {

    /** The distance from the threshold down to the goal, as a share of the limit. */
    private static final double MARGIN = 0.02;

    /** How long after the last pressure stores begin to regrow. After twice that, caps that hold nobody back are lifted. */
    private static final long CALM = TimeUnit.SECONDS.toNanos(10);

    /** Caps that have lasted this long are no passing spike. */
    private static final long LASTING = TimeUnit.MINUTES.toNanos(1);

    /** While use stays too high but does not grow, trims are this far apart, since each empties the slot caches. */
    private static final long REPEAT = TimeUnit.SECONDS.toNanos(1);

    private static final long SHORTEST_GAP = TimeUnit.MILLISECONDS.toNanos(10);
    private static final long GAP_WITHOUT_LIMIT = TimeUnit.MILLISECONDS.toNanos(1500);

    /** The next look comes before memory that is being touched at this speed is halfway from the threshold to the limit. */
    private static final int BYTES_PER_NANOSECOND = 2;

    public final Cgroup cgroup;
    public final double threshold;

    private final boolean watched;
    private final List<Tenant> tenants = new CopyOnWriteArrayList<>();

    private volatile boolean active;
    private volatile boolean lasting;

    // The housekeeper's.
    private boolean rehearsed;
    private boolean wereCapped;
    private long lastPressure;
    private long lastRelief;
    private long lastUncapped;
    private long usedAfterRelief;
    private @Nullable Reading answered;

    /** @param watched whether the housekeeper is to run it */
    public Pressure(Cgroup cgroup, double threshold, boolean watched) {
        this.cgroup = cgroup;
        this.threshold = threshold;
        this.watched = watched;
    }

    /** Whether use was above the threshold at the last look. */
    public boolean isActive() {
        return active;
    }

    /** Whether stores have been capped for a long time now. */
    public boolean isLasting() {
        return lasting;
    }

    /** Returns what the pools and the heap may grow to. */
    public long promisedBytes() {
        long heap = Runtime.getRuntime().maxMemory();
        return (heap == Long.MAX_VALUE ? 0 : heap)
                + tenants.stream().mapToLong(tenant -> tenant.slabs.maxSize()).sum();
    }

    synchronized void add(Tenant tenant) {
        tenants.add(tenant);
        if (watched && tenants.size() == 1) {
            Housekeeper.add(this);
        }
    }

    synchronized void remove(Tenant tenant) {
        if (tenants.remove(tenant) && tenants.isEmpty()) {
            Housekeeper.remove(this);
            active = false;
        }
    }

    @Override
    public long patience() {
        return GAP_WITHOUT_LIMIT;
    }

    @Override
    public long run(long now) {
        List<Tenant> present = List.copyOf(tenants);
        try {
            return look(now, present);
        } finally {
            for (Tenant tenant : present) {
                if (!tenant.isIn(this)) { // it has left meanwhile, and nobody else would lift a cap from here
                    tenant.stores.capAt(Stores.NO_CAP);
                }
            }
        }
    }

    private long look(long now, List<Tenant> present) {
        List<Tenant> capped = present.stream()
                .filter(tenant -> tenant.stores.cap() != Stores.NO_CAP)
                .toList();
        if (capped.isEmpty() == wereCapped) {
            wereCapped = !wereCapped;
            Log.info(
                    wereCapped
                            ? "The container is short of memory, so cached values in pools are held below their usual limits"
                            : "The container has room again, and cached values in pools have their usual limits");
        }
        lastUncapped = capped.isEmpty() ? now : lastUncapped;
        lasting = now - lastUncapped >= LASTING;

        Reading reading = cgroup.tightest(threshold);
        boolean wasActive = active;
        active = reading != null && reading.used() > threshold * reading.limit();
        if (reading == null) {
            regrow(now, capped, Long.MAX_VALUE);
            return capped.isEmpty() ? Housekeeper.WHENEVER : GAP_WITHOUT_LIMIT;
        }
        if (!rehearsed) { // with nobody, which loads and links the code while there is time
            rehearsed = true;
            Relief rehearsal = new Relief(List.of(), reading);
            rehearsal.releaseUnused();
            rehearsal.evict(0);
        }
        long used = reading.used();
        if (!active) {
            answered = null;
            regrow(now, capped, goalFor(reading) - used);
        } else {
            boolean hasGrown = isNews(reading) && used - usedAfterRelief > MARGIN / 2 * reading.limit();
            if (!wasActive || hasGrown || now - lastRelief >= REPEAT) {
                used -= relieve(present, reading);
                usedAfterRelief = used;
                lastRelief = now;
            }
            lastPressure = now;
        }
        long leeway = (long) ((1 + threshold) / 2 * reading.limit()) - used;
        return Math.max(leeway / BYTES_PER_NANOSECOND, SHORTEST_GAP);
    }

    /** Returns the bytes released. A reading that has not moved since the last time cannot yet show what that did. */
    private long relieve(List<Tenant> present, Reading reading) {
        Relief relief = new Relief(present, reading);
        relief.releaseUnused();
        long used = reading.used() - relief.releasedBytes();
        if (used > threshold * reading.limit() && isNews(reading)) {
            relief.evict(used - goalFor(reading));
        }
        answered = reading;
        relief.report();
        return relief.releasedBytes();
    }

    private void regrow(long now, List<Tenant> capped, long gap) {
        if (now - lastPressure < CALM || gap <= 0) {
            return;
        }
        for (Tenant tenant : capped) {
            Stores stores = tenant.stores;
            long cap = Math.max(stores.cap(), stores.heldBytes() + gap / 2 / capped.size());
            boolean needless = cap >= tenant.slabs.maxSize() || (now - lastPressure >= 2 * CALM && !stores.areAtCap());
            stores.capAt(needless ? Stores.NO_CAP : cap);
        }
    }

    /** A record's own {@code equals} would be linked at the first pressure, when there is no time to lose. */
    private boolean isNews(Reading reading) {
        return answered == null || answered.used() != reading.used() || answered.limit() != reading.limit();
    }

    private long goalFor(Reading reading) {
        return (long) ((threshold - MARGIN) * reading.limit());
    }
}
