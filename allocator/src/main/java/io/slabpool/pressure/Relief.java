package io.slabpool.pressure;

import io.slabpool.os.Cgroup.Reading;
import java.util.List;

/** One round of giving way. Each pool's stores lose the same share of what they hold above their floor. */
final class Relief {

    // A pool's stores keep a tenth of the pool, unless all the floors together would then pass a twentieth of the
    // container.
    private static final int POOL_OVER_FLOOR = 10;
    private static final int CONTAINER_OVER_FLOORS = 20;

    private static final class Part {
        final Tenant tenant;
        long spare;
        long evicted;
        long released;

        Part(Tenant tenant) {
            this.tenant = tenant;
        }
    }

    private final List<Part> parts;
    private final Reading reading;

    /** Stops the stores from growing, before anything that takes time. */
    Relief(List<Tenant> tenants, Reading reading) {
        this.parts = tenants.stream().map(Part::new).toList();
        this.reading = reading;
        List<Part> shrinkable =
                parts.stream().filter(part -> part.tenant.canShrink()).toList();
        for (Part part : shrinkable) {
            Tenant tenant = part.tenant;
            long floor = Math.min(
                    tenant.slabs.maxSize() / POOL_OVER_FLOOR,
                    reading.limit() / CONTAINER_OVER_FLOORS / shrinkable.size());
            long cap = Math.max(Math.min(tenant.stores.heldBytes(), tenant.stores.cap()), floor);
            tenant.stores.capAt(cap);
            part.spare = cap - floor;
        }
    }

    void releaseUnused() {
        parts.forEach(part -> part.released += part.tenant.trim());
    }

    /**
     * Evicts until about that many more bytes have gone back. An eviction can free more than its own bytes, such as the
     * vacancies that busy writers kept the last trim from closing. So the last quarter waits for what the rest has yielded.
     */
    void evict(long bytes) {
        long goal = releasedBytes() + bytes;
        lowerCaps(bytes - bytes / 4);
        lowerCaps(Math.min(bytes / 4, goal - releasedBytes()));
    }

    private void lowerCaps(long bytes) {
        double share =
                (double) bytes / parts.stream().mapToLong(part -> part.spare).sum();
        for (Part part : parts) {
            long cut = (long) (part.spare * Math.min(share, 1));
            if (cut > 0) {
                Tenant tenant = part.tenant;
                tenant.stores.capAt(tenant.stores.cap() - cut);
                part.spare -= cut;
                part.evicted += tenant.stores.evictExcess();
                part.released += tenant.trim();
            }
        }
    }

    long releasedBytes() {
        return parts.stream().mapToLong(part -> part.released).sum();
    }

    void report() {
        parts.forEach(
                part -> part.tenant.events.relieved(reading.limit(), reading.used(), part.evicted, part.released));
    }
}
