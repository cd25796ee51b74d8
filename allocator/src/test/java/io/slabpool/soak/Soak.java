package io.slabpool.soak;

import io.slabpool.Pool;
import io.slabpool.PoolStats;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.function.LongConsumer;

/**
 * Uses every feature at once, from platform and virtual threads, in rounds. Each round has new threads, and ends on the
 * invariant checker. The seed fixes each thread's choices, but not how the threads interleave.
 */
public final class Soak {

    /** How many operations were made, and each pool's statistics at the end. */
    record Result(long operations, List<PoolStats> pools) {}

    private static final int PLATFORM_THREADS = 4;
    private static final int WORKERS = 12;
    private static final long ROUND = 2_000_000;
    private static final Duration LONGEST_ROUND = Duration.ofMinutes(2);

    private Soak() {}

    /** Takes the number of operations and a seed. A fault ends it with a stack trace and a status of 1. */
    public static void main(String[] args) throws InterruptedException {
        if (args.length != 2 || !args[0].matches("[1-9]\\d{0,17}") || !args[1].matches("-?\\d{1,18}")) {
            System.err.println("Usage: allocator/soak [OPERATIONS [SEED]], both whole numbers, the first above 0");
            System.exit(2);
        }
        long operations = Long.parseLong(args[0]);
        long start = System.nanoTime();
        System.out.printf("Soaking for %,d operations with seed %s%n", operations, args[1]);
        Result result = run(operations, Long.parseLong(args[1]), tenths -> System.out.println(10 * tenths + "%"));
        result.pools().forEach(Soak::print);
        System.out.printf("Passed: %,d operations in %.0f s%n", result.operations(), (System.nanoTime() - start) / 1e9);
    }

    static Result run(long operations, long seed, LongConsumer onTenth) throws InterruptedException {
        SplittableRandom random = new SplittableRandom(seed);
        try (Targets targets = Targets.open(WORKERS)) {
            Operator operator = new Operator(targets, random.split());
            long done = 0;
            while (done < operations) {
                long tenthsBefore = 10 * done / operations;
                done += round(targets, operator, random, Math.min(ROUND, operations - done));
                targets.all().forEach(Target::check);
                targets.stores().check();
                if (done < operations && 10 * done / operations > tenthsBefore) {
                    onTenth.accept(10 * done / operations);
                }
            }
            targets.all().forEach(Target::emptyAndCheck);
            targets.stores().emptyAndCheck();
            return new Result(done, targets.pools().stream().map(Pool::stats).toList());
        }
    }

    private static long round(Targets targets, Operator operator, SplittableRandom random, long operations)
            throws InterruptedException {
        List<Future<Long>> workers = new ArrayList<>();
        List<Thread> threads = new ArrayList<>();
        for (int index = 0; index < WORKERS; index++) {
            var worker = new FutureTask<>(new Worker(targets, random.split(), Math.ceilDiv(operations, WORKERS)));
            workers.add(worker);
            threads.add((index < PLATFORM_THREADS ? Thread.ofPlatform().daemon() : Thread.ofVirtual()).start(worker));
        }
        try {
            long start = System.nanoTime();
            for (Thread thread : threads) {
                while (!thread.join(Duration.ofMillis(1))) {
                    operator.meddle();
                    operationsOf(workers); // fails now, since a failed worker can leave the others waiting
                    if (System.nanoTime() - start > LONGEST_ROUND.toNanos()) {
                        throw stuck(thread);
                    }
                }
            }
            return operationsOf(workers);
        } finally {
            threads.forEach(Thread::interrupt);
        }
    }

    private static long operationsOf(List<Future<Long>> workers) throws InterruptedException {
        long operations = 0;
        for (Future<Long> worker : workers) {
            try {
                operations += worker.isDone() ? worker.get() : 0;
            } catch (ExecutionException e) {
                throw new AssertionError("A worker failed: " + e.getCause(), e.getCause());
            }
        }
        return operations;
    }

    private static AssertionError stuck(Thread thread) {
        AssertionError error = new AssertionError("A worker is stuck here");
        error.setStackTrace(thread.getStackTrace());
        return error;
    }

    private static void print(PoolStats stats) {
        System.out.printf(
                "%-8s %,7d KiB: %,d allocations, %,d evictions, %,d waits, %,d relocations, %,d compacted,"
                        + " %,d MiB released%n",
                stats.slotSize() > 0 ? "fixed" : "variable",
                stats.maxBytes() >> 10,
                stats.allocations(),
                stats.evictions(),
                stats.waits(),
                stats.relocations(),
                stats.compactedBlocks(),
                stats.releasedBytes() >> 20);
    }
}
