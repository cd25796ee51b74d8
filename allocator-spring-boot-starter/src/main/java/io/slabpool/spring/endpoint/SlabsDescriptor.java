package io.slabpool.spring.endpoint;

import io.slabpool.Pool;
import io.slabpool.SlabStats;
import java.util.List;
import org.springframework.boot.actuate.endpoint.OperationResponseBody;

/** A pool's slabs in order of address. The names are the JSON's, and so public. */
record SlabsDescriptor(List<Slab> slabs, boolean truncated) implements OperationResponseBody {

    private static final int MOST = 4096;

    record Slab(long offset, long size, long slotSize, double occupancy) {}

    static SlabsDescriptor of(Pool pool) {
        List<SlabStats> found = pool.slabs(MOST + 1);
        return new SlabsDescriptor(
                found.stream()
                        .limit(MOST)
                        .map(slab -> new Slab(slab.offset(), slab.size(), slab.slotSize(), slab.occupancy()))
                        .toList(),
                found.size() > MOST);
    }
}
