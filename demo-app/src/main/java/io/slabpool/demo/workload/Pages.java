package io.slabpool.demo.workload;

import java.lang.foreign.MemorySegment;
import java.util.SplittableRandom;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.stereotype.Service;

/** An ordinary cached service, which knows of no pool: {@code allocator.caching.pool} puts its pages in one. */
@Service
class Pages {

    private final Stamps stamps;

    Pages(Stamps stamps) {
        this.stamps = stamps;
    }

    /** Returns 500 B to 4 kB, stamped with the page's number. */
    @Cacheable(cacheNames = "pages", sync = true)
    public byte[] render(long number) {
        byte[] page = new byte[new SplittableRandom(number).nextInt(500, 4000)];
        stamps.write(MemorySegment.ofArray(page), number);
        return page;
    }
}
