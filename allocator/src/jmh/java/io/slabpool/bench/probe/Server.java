package io.slabpool.bench.probe;

import static io.slabpool.bench.contender.Contender.NOTHING;
import static io.slabpool.bench.probe.Gauges.MIB;

import io.slabpool.PoolExhaustedException;
import io.slabpool.bench.contender.Blocks;
import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.contender.Demand;
import io.slabpool.bench.run.Figures;
import io.slabpool.bench.run.Trial;
import io.slabpool.bench.workload.Rounds;
import io.slabpool.bench.workload.Seeded;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;

/** Many threads, each of which takes a buffer of 100 B to 400 kB, writes every page, holds it for 8 ms, and repeats. */
public final class Server {

    private static final int SMALLEST = 100;
    private static final int LARGEST = 400_000;

    private final int[] sizes = Seeded.logUniform(Rounds.SIZES, SMALLEST, LARGEST);
    private final AtomicInteger nextSize = new AtomicInteger();
    private final AtomicLong live = new AtomicLong();
    private final AtomicLong mostLive = new AtomicLong();
    private final LongAdder refusals = new LongAdder();
    private volatile Blocks blocks;

    /** On virtual threads, each buffer is taken by a new one. */
    public Figures run(Contender contender, int threads, boolean virtual, long limit) throws Exception {
        Demand demand = new Demand(SMALLEST, LARGEST, threads, limit);
        Gauges.warmUp(contender, demand);
        blocks = NOTHING.open(demand).blocks(threads);
        for (int thread = 0; thread < threads; thread++) {
            int place = thread;
            (virtual ? Thread.ofVirtual().factory() : contender.platformThreads())
                    .newThread(() -> serve(place, virtual))
                    .start();
        }
        Thread.sleep(300); // while the threads run without an allocator, so that their stacks are in the baseline

        double baseline = Gauges.resident();
        blocks = contender.open(demand).blocks(threads);
        double highest = baseline;
        for (int sample = 0; sample < (Trial.QUICK ? 15 : 40); sample++) {
            Thread.sleep(100);
            highest = Math.max(highest, Gauges.resident());
        }
        return new Figures()
                .add("growth", highest - baseline)
                .add("live", mostLive.get() / MIB)
                .add("refusals", refusals.doubleValue());
    }

    private void serve(int place, boolean virtual) {
        while (true) {
            if (virtual) {
                CompletableFuture.runAsync(() -> request(place), Thread::startVirtualThread)
                        .join();
            } else {
                request(place);
            }
        }
    }

    private void request(int place) {
        Blocks table = blocks;
        int size = sizes[nextSize.getAndIncrement() & (Rounds.SIZES - 1)];
        try {
            table.allocateAndWriteEveryPage(place, size);
        } catch (PoolExhaustedException refused) {
            refusals.increment();
            return;
        }
        mostLive.accumulateAndGet(live.addAndGet(size), Math::max);
        try {
            Thread.sleep(8);
        } catch (InterruptedException e) {
            throw new IllegalStateException(e);
        }
        live.addAndGet(-size);
        table.free(place);
    }
}
