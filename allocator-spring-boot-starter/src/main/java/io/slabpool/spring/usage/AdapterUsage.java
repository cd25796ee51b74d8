package io.slabpool.spring.usage;

import io.slabpool.StoreStats;
import java.util.List;

/** A bean that knows what an adapter keeps in a pool. Thread-safe. */
public interface AdapterUsage {

    /**
     * A Spring cache, whose store has the same name.
     *
     * @param sharedLoads the calls that waited for another's load, which are hits that the store has not seen
     */
    record SpringCache(String name, StoreStats stats, long sharedLoads) {}

    /** The buffers that a library holds. They are plain handles, so the pool cannot tell whose they are. */
    record Buffers(String library, long bytes) {}

    /** Returns the caches in the pool of that name. */
    default List<SpringCache> cachesIn(String pool) {
        return List.of();
    }

    /** Returns the buffers in the pool of that name. */
    default List<Buffers> buffersIn(String pool) {
        return List.of();
    }
}
