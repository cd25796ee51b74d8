package io.slabpool;

import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** One way into a pool, for blocks of one size. The contracts see every access path through this. */
abstract class Client {

    /** A live block. A leased one has no handle. */
    record Block(long handle, MemorySegment bytes, Runnable freeing) {
        void free() {
            freeing.run();
        }
    }

    final Pool pool;

    Client(Pool pool) {
        this.pool = pool;
    }

    abstract Block allocate();

    abstract Block allocate(Duration timeout) throws InterruptedException;

    void free(long handle) {
        pool.free(handle);
    }

    /** Gives back whatever slots only this client can reach. */
    void letGo() {}

    final List<Block> allocate(long count) {
        return Stream.generate(this::allocate).limit(count).collect(Collectors.toCollection(ArrayList::new));
    }

    final long trim() {
        letGo();
        return pool.trim();
    }

    final PoolStats stats() {
        return pool.stats();
    }

    final Block blockOf(long handle) {
        return new Block(handle, pool.segment(handle), () -> free(handle));
    }
}
