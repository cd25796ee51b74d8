package io.slabpool.demo.workload;

import java.lang.foreign.MemorySegment;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import org.springframework.stereotype.Component;

/**
 * Reads the catalog in every phase while it is open, which gives a lowered {@code max-size} a full cache to shrink. It
 * starts closed, so that the pools are nearly empty after a burst.
 */
@Component
public final class Shoppers implements Actor {

    private static final int READS_PER_TICK = 100;

    private final Catalog catalog;
    private final Stamps stamps;
    private final RandomGenerator random;
    private volatile boolean open;

    Shoppers(Catalog catalog, Stamps stamps, DemoProperties properties) {
        this.catalog = catalog;
        this.stamps = stamps;
        this.random = new SplittableRandom(properties.seed());
    }

    public boolean isCatalogOpen() {
        return open;
    }

    /** Fills or empties the catalog's cache before it returns. */
    public synchronized void setCatalogOpen(boolean open) {
        if (open) {
            for (long product = 0; product < Catalog.PRODUCTS; product++) {
                catalog.describe(product);
            }
        } else {
            catalog.forget();
        }
        this.open = open;
    }

    @Override
    public void step(Phase phase, double progress) {
        // Tested outside the lock too, so that filling the cache does not hold up the tick.
        if (open) {
            browse();
        }
    }

    /** The cache owns the blocks, and frees them when the application stops. */
    @Override
    public void clear() {}

    private synchronized void browse() {
        for (int read = 0; read < READS_PER_TICK && open; read++) {
            long product = random.nextLong(Catalog.PRODUCTS);
            stamps.check("values", MemorySegment.ofArray(catalog.describe(product)), product);
        }
    }
}
