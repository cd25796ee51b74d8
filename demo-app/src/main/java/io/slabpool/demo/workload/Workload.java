package io.slabpool.demo.workload;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.context.SmartLifecycle;
import org.springframework.stereotype.Component;

/**
 * Leads the actors through the phases, tick by tick, until the time is up, the application stops or a block is corrupt.
 *
 * <p>No tick is skipped, so a seed always gives the same work; a machine that cannot keep up gets longer phases.
 */
@Component
public final class Workload implements SmartLifecycle {

    private static final Logger log = LoggerFactory.getLogger(Workload.class);
    private static final long TICK = MILLISECONDS.toNanos(50);

    private final DemoProperties properties;
    private final Cast cast;
    private final Summary summary;
    private final AtomicBoolean burstRequested = new AtomicBoolean();
    private volatile CompletableFuture<Integer> exitStatus = CompletableFuture.completedFuture(0);
    private volatile Phase phase = Phase.STEADY;
    private volatile boolean running;

    Workload(DemoProperties properties, Cast cast, Summary summary) {
        this.properties = properties;
        this.cast = cast;
        this.summary = summary;
    }

    public Phase currentPhase() {
        return phase;
    }

    /** Cuts the current phase short for a burst. A burst under way just goes on. */
    public void requestBurst() {
        burstRequested.set(true);
    }

    /** Waits for the end, and returns 0 if every block read back as it was written. */
    public int awaitExitStatus() {
        return exitStatus.join();
    }

    @Override
    public void start() {
        running = true;
        exitStatus =
                CompletableFuture.supplyAsync(this::run, Thread.ofPlatform().name("workload")::start);
    }

    @Override
    public void stop() {
        running = false;
        exitStatus.join();
    }

    @Override
    public boolean isRunning() {
        return running;
    }

    private int run() {
        long start = System.nanoTime();
        try {
            while (goesOn(start)) {
                play(start);
                log.info(summary.after(phase.toString()));
                phase = burstRequested.getAndSet(false) && phase != Phase.BURST ? Phase.BURST : phase.next();
            }
            cast.perform(Actor::clear);
            log.info("The workload has ended, and every block read back as it was written");
            return 0;
        } catch (CompletionException | InterruptedException e) {
            log.error("The workload failed", e instanceof CompletionException ? e.getCause() : e);
            return 1;
        }
    }

    private void play(long runStart) throws InterruptedException {
        Phase current = phase;
        long start = System.nanoTime();
        long ticks = Math.ceilDiv(properties.lengthOf(current).toNanos(), TICK);
        for (long tick = 1; tick <= ticks && goesOn(runStart); tick++) {
            if (current != Phase.BURST && burstRequested.get()) {
                return;
            }
            double progress = (double) tick / ticks;
            cast.perform(actor -> actor.step(current, progress));
            NANOSECONDS.sleep(start + tick * TICK - System.nanoTime());
        }
    }

    private boolean goesOn(long runStart) {
        Duration duration = properties.duration();
        return running && (duration == null || System.nanoTime() - runStart < duration.toNanos());
    }
}
