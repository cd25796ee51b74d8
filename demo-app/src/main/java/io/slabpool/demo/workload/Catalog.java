package io.slabpool.demo.workload;

import java.lang.foreign.MemorySegment;
import java.util.SplittableRandom;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.stereotype.Service;

/** A cached service whose entries never expire, so that only the pool's {@code max-size} bounds its cache. */
@Service
class Catalog {

    static final int PRODUCTS = 5_000;

    private final Stamps stamps;

    Catalog(Stamps stamps) {
        this.stamps = stamps;
    }

    /** Returns 4 to 8 kB, stamped with the product's number. */
    @Cacheable("catalog")
    public byte[] describe(long product) {
        byte[] description = new byte[new SplittableRandom(product).nextInt(4000, 8000)];
        stamps.write(MemorySegment.ofArray(description), product);
        return description;
    }

    @CacheEvict(cacheNames = "catalog", allEntries = true)
    public void forget() {}
}
