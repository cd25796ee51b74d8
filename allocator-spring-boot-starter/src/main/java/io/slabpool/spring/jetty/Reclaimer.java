package io.slabpool.spring.jetty;

import java.time.Duration;
import java.util.concurrent.atomic.LongAdder;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/** The thread that takes back the blocks that Jetty has dropped, and asks for a collection when they may pile up. */
final class Reclaimer implements AutoCloseable {

    private static final Log log = LogFactory.getLog("io.slabpool.spring");

    private static final Duration TICK = Duration.ofSeconds(1);

    /** The JVM queues what a collection found a little after the collection. */
    private static final Duration QUEUEING = Duration.ofMillis(100);

    private final Loans loans;
    private final CollectionPolicy policy;
    private final LongAdder collections = new LongAdder();
    private final Thread thread;

    Reclaimer(Loans loans) {
        this.loans = loans;
        this.policy = new CollectionPolicy(loans.pool()::maxSize, System.nanoTime());
        this.thread = Thread.ofPlatform()
                .name("slabpool-jetty-reclaimer")
                .daemon()
                .inheritInheritableThreadLocals(false)
                .start(this::run);
    }

    Loans loans() {
        return loans;
    }

    long collections() {
        return collections.sum();
    }

    private void run() {
        while (true) {
            try {
                reclaimFor(TICK);
                collectIfDue();
            } catch (InterruptedException closed) {
                return;
            } catch (RuntimeException | OutOfMemoryError e) {
                log.warn("Could not take back a block that Jetty dropped", e);
            }
        }
    }

    private void collectIfDue() throws InterruptedException {
        long lingering = loans.lingeringBytes();
        long start = System.nanoTime();
        if (policy.isDue(start, lingering, loans.wasRefused())) {
            collections.increment();
            System.gc();
            long end = System.nanoTime();
            policy.collected(end, end - start, lingering, reclaimFor(TICK));
        }
    }

    private long reclaimFor(Duration time) throws InterruptedException {
        long bytes = 0;
        long end = System.nanoTime() + time.toNanos();
        for (long left = time.toNanos(); left > 0; left = end - System.nanoTime()) {
            bytes += loans.reclaim(Duration.ofNanos(left));
        }
        return bytes;
    }

    /** Takes back what is dropped by now, so that the pool does not report it as the application's leak. */
    @Override
    public void close() {
        thread.interrupt();
        try {
            thread.join();
            if (!loans.isEmpty()) {
                System.gc();
                reclaimFor(QUEUEING);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
