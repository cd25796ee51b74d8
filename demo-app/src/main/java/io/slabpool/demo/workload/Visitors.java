package io.slabpool.demo.workload;

import java.lang.foreign.MemorySegment;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import org.springframework.stereotype.Component;

/**
 * Reads cached pages. A burst asks for all of them, and the other phases for every twentieth. The rest then expire, and
 * leave the popular ones scattered over the pool until it moves them together.
 */
@Component
final class Visitors implements Actor {

    private static final int PAGES = 10_000;
    private static final int POPULAR_EVERY = 20;
    private static final int VISITS_PER_TICK = 50;
    private static final int VISITS_PER_BURST_TICK = 300;

    private final Pages pages;
    private final Stamps stamps;
    private final RandomGenerator random;

    Visitors(Pages pages, Stamps stamps, DemoProperties properties) {
        this.pages = pages;
        this.stamps = stamps;
        this.random = new SplittableRandom(properties.seed());
    }

    @Override
    public void step(Phase phase, double progress) {
        boolean burst = phase == Phase.BURST;
        for (int visit = 0; visit < (burst ? VISITS_PER_BURST_TICK : VISITS_PER_TICK); visit++) {
            long number = burst ? random.nextLong(PAGES) : POPULAR_EVERY * random.nextLong(PAGES / POPULAR_EVERY);
            stamps.check("values", MemorySegment.ofArray(pages.render(number)), number);
        }
    }

    /** The cache owns the blocks, and frees them when the application stops. */
    @Override
    public void clear() {}
}
