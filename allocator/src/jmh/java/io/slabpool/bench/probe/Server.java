package io.slabpool.bench.probe;

import io.slabpool.PoolExhaustedException;
import io.slabpool.bench.contender.Blocks;
import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.contender.Demand;
import io.slabpool.bench.report.Table;
import io.slabpool.bench.run.Figures;
import io.slabpool.bench.run.Target;
import io.slabpool.bench.run.Trial;
import io.slabpool.bench.workload.Seeded;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;

/** Many threads, each of which takes a buffer of 100 B to 400 kB, writes every page, holds it for 8 ms, and repeats. */
public final class Server {

    private static final int SMALLEST = 100;
    private static final int LARGEST = 400_000;
    private static final List<Contender> PEERS =
            List.of(Contender.NETTY_ADAPTIVE, Contender.JETTY, Contender.MALLOC, Contender.JEMALLOC);

    /** On virtual threads, each buffer is taken by a new one. */
    private record Crowd(int threads, boolean virtual) {

        Trial trial(String name, Contender contender, long limitMib) {
            String id = "server/" + (virtual ? "virtual" : threads) + "/" + name;
            return Trial.Probe.BUSY.trial(id, contender, 64, () -> new Server().run(contender, this, limitMib << 20));
        }
    }

    private final int[] sizes = Seeded.logUniform(SMALLEST, LARGEST);
    private final AtomicInteger nextSize = new AtomicInteger();
    private final AtomicLong live = new AtomicLong();
    private final AtomicLong mostLive = new AtomicLong();
    private final AtomicLong refusals = new AtomicLong();
    private volatile Blocks blocks;

    public static Table table() {
        List<String> ours = List.of("Most in use", "Slabpool, roomy", "Slabpool, tight");
        Table table = new Table("server", "Threads", ours, PEERS, "Over the best", "Target");
        addRow(table, new Crowd(8, false), 8);
        addRow(table, new Crowd(64, false), 16);
        addRow(table, new Crowd(200, false), 32);
        addRow(table, new Crowd(200, true), 32);
        return table;
    }

    private static void addRow(Table table, Crowd crowd, int tightMib) {
        Trial roomy = table.enter(crowd.trial("roomy", Contender.LEASE, 1024));
        Trial tight = table.enter(crowd.trial("tight", Contender.LEASE, tightMib));
        List<Trial> peers = table.enter(PEERS, peer -> crowd.trial(peer.slug(), peer, 1024));
        table.row(results -> {
            List<Double> ours = results.of(List.of(roomy, tight), "growth");
            List<Double> others = results.of(peers, "growth");
            double ratio = Collections.max(ours) / Collections.min(others);
            boolean refused = Collections.max(results.of(List.of(roomy, tight), "refusals")) > 0;
            String verdict =
                    refused ? "**missed**: it refused" : Target.atMost(1.25).verdict(ratio);
            String label = crowd.threads + (crowd.virtual ? " virtual" : "") + (refused ? ", some refused" : "");
            return List.of(label, results.of(roomy).get("live"), ours, others, ratio, verdict);
        });
    }

    private Figures run(Contender contender, Crowd crowd, long limit) throws Exception {
        Demand demand = new Demand(SMALLEST, LARGEST, crowd.threads, limit);
        Gauges.warmUp(contender, demand);
        blocks = Contender.NOTHING.open(demand).blocks(crowd.threads);
        var factory = crowd.virtual ? Thread.ofVirtual().factory() : contender.platformThreads();
        for (int thread = 0; thread < crowd.threads; thread++) {
            int place = thread;
            factory.newThread(() -> serve(place, crowd.virtual)).start();
        }
        Thread.sleep(300); // while the threads run without an allocator, so that their stacks are in the baseline

        double baseline = Gauges.resident();
        blocks = contender.open(demand).blocks(crowd.threads);
        double highest = baseline;
        for (int sample = 0; sample < (Trial.QUICK ? 15 : 40); sample++) {
            Thread.sleep(100);
            highest = Math.max(highest, Gauges.resident());
        }
        return new Figures()
                .add("growth", highest - baseline)
                .add("live", mostLive.get() / Gauges.MIB)
                .add("refusals", refusals.doubleValue());
    }

    private void serve(int place, boolean virtual) {
        Executor handler = virtual ? Thread::startVirtualThread : Runnable::run;
        while (true) {
            CompletableFuture.runAsync(() -> request(place), handler).join();
        }
    }

    private void request(int place) {
        Blocks table = blocks;
        int size = sizes[nextSize.getAndIncrement() & (Seeded.SIZES - 1)];
        try {
            table.allocateAndWriteEveryPage(place, size);
        } catch (PoolExhaustedException refused) {
            refusals.incrementAndGet();
            return;
        }
        mostLive.accumulateAndGet(live.addAndGet(size), Math::max);
        LockSupport.parkNanos(8_000_000);
        live.addAndGet(-size);
        table.free(place);
    }
}
