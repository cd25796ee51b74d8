package io.slabpool.spring.endpoint;

import io.slabpool.Pool;
import io.slabpool.spring.usage.AdapterUsage;
import io.slabpool.spring.usage.AdapterUsage.Buffers;
import io.slabpool.spring.usage.AdapterUsage.SpringCache;
import java.util.Comparator;
import java.util.List;
import org.springframework.beans.factory.ObjectProvider;

/** Asks whichever adapters the application has what they keep in a pool. */
record Adapters(ObjectProvider<AdapterUsage> beans) {

    /** In order of name. */
    List<SpringCache> cachesIn(Pool pool) {
        return beans.stream()
                .flatMap(adapter -> adapter.cachesIn(pool.name()).stream())
                .sorted(Comparator.comparing(SpringCache::name))
                .toList();
    }

    List<Buffers> buffersIn(Pool pool) {
        return beans.stream()
                .flatMap(adapter -> adapter.buffersIn(pool.name()).stream())
                .toList();
    }
}
