package io.slabpool.core;

import io.slabpool.advice.SizeAdvisor;
import io.slabpool.advice.SlotCacheAdvisor;
import io.slabpool.advice.Suggestion;
import io.slabpool.housekeeper.Housekeeper;
import io.slabpool.support.Log;
import io.slabpool.support.StackRoom;
import java.util.List;
import java.util.stream.Stream;

/** Changes the settings of a running pool, given valid values, and says which should be changed. Thread-safe. */
public final class Tuning {

    private final Engine pool;
    private final SizeAdvisor sizeAdvisor;
    private final SlotCacheAdvisor slotCacheAdvisor;

    Tuning(Engine pool) {
        this.pool = pool;
        this.sizeAdvisor =
                new SizeAdvisor(pool.classes, pool.admission, pool.stores, pool.tenant, pool.settings.clock());
        this.slotCacheAdvisor = new SlotCacheAdvisor(pool.caches, pool.settings.clock());
    }

    public List<Suggestion> advise() {
        StackRoom.ensure();
        return Stream.concat(sizeAdvisor.advise().stream(), slotCacheAdvisor.advise().stream())
                .toList();
    }

    public synchronized void setCacheSize(int slots) {
        StackRoom.ensure();
        pool.caches.setCacheSize(slots);
        slotCacheAdvisor.restart();
    }

    /** A lower limit comes into force last, so that nobody is refused for memory that is about to be given up. */
    public synchronized void setMaxSize(long bytes) {
        StackRoom.ensure();
        pool.admission.checkOpen();
        long more = bytes - pool.maxSize();
        try {
            if (more < 0) {
                pool.stores.fitInto(bytes);
                trimTo(bytes);
            }
            pool.admission.setMaxSize(bytes);
        } finally {
            pool.stores.fitInto(pool.maxSize()); // the old one, after an error
        }
        pool.caches.setCacheSize(pool.caches.cacheSize()); // whose default budget follows
        trimTo(bytes);
        sizeAdvisor.restart();
        Housekeeper.wake();
        if (more > 0) {
            warnIfOverpromised();
        }
    }

    /** Follows a gain of {@code max-size}, and warns if the container cannot hold it. */
    public void warnIfOverpromised() {
        pool.tenant.container().ifPresent(container -> {
            long memory = container.cgroup.memory();
            long promised = container.promisedBytes();
            if (promised > memory) {
                Log.warn(Messages.overpromised(pool.name(), promised, memory));
            }
        });
    }

    private void trimTo(long bytes) {
        if (pool.slabs.committedBytes() > bytes) {
            pool.upkeep.trimOrWarn();
        }
    }
}
