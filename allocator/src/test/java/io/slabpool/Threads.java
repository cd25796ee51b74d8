package io.slabpool;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.Phaser;
import java.util.stream.IntStream;
import org.awaitility.Awaitility;
import org.awaitility.core.ThrowingRunnable;

/** Starts threads whose failures reach the test, and waits for what other threads do. */
final class Threads {

    /** Reached only by a failing test. */
    static final Duration PATIENCE = Duration.ofSeconds(Long.getLong("slabpool.patienceSeconds", 120));

    interface Worker {
        void run(int index) throws Exception;
    }

    record Running<T>(Thread thread, FutureTask<T> task) {

        /** Waits for the thread to end, and returns or throws what it did. */
        T join() throws Exception {
            assertThat(thread.join(PATIENCE)).as("%s has ended", thread).isTrue();
            try {
                return task.get();
            } catch (ExecutionException e) {
                if (e.getCause() instanceof Error error) {
                    throw error;
                }
                throw (Exception) e.getCause();
            }
        }
    }

    private Threads() {}

    static Thread.Builder builder(boolean virtual) {
        return virtual ? Thread.ofVirtual() : Thread.ofPlatform().daemon();
    }

    static <T> Running<T> start(boolean virtual, Callable<T> work) {
        FutureTask<T> task = new FutureTask<>(work);
        return new Running<>(builder(virtual).start(task), task);
    }

    /** Runs {@code count} workers that start together, and waits for them all. */
    static void inParallel(boolean virtual, int count, Worker worker) throws Exception {
        Phaser start = new Phaser(count);
        List<Running<Integer>> workers = IntStream.range(0, count)
                .mapToObj(index -> start(virtual, () -> {
                    start.arriveAndAwaitAdvance();
                    worker.run(index);
                    return index;
                }))
                .toList();
        for (Running<Integer> running : workers) {
            running.join();
        }
    }

    static void eventually(ThrowingRunnable assertion) {
        Awaitility.await()
                .pollInSameThread()
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(1))
                .atMost(PATIENCE)
                .untilAsserted(assertion);
    }

    static void eventuallyAfterGc(ThrowingRunnable assertion) {
        eventually(() -> {
            System.gc();
            assertion.run();
        });
    }
}
