package io.slabpool.spring.netty;

import io.slabpool.spring.usage.AdapterUsage;
import java.util.List;

/** Tells the endpoint how much Netty holds. */
record NettyUsage(SlabByteBufAllocator allocator) implements AdapterUsage {

    @Override
    public List<Buffers> buffersIn(String pool) {
        return allocator.pool().name().equals(pool)
                ? List.of(new Buffers("netty", allocator.held().estimate()))
                : List.of();
    }
}
