package io.slabpool.bench.suite;

import static io.slabpool.bench.contender.Contender.ARENA;
import static io.slabpool.bench.contender.Contender.ARRAYS;
import static io.slabpool.bench.contender.Contender.FIXED_POOL;
import static io.slabpool.bench.contender.Contender.FREE_LIST;
import static io.slabpool.bench.contender.Contender.JEMALLOC;
import static io.slabpool.bench.contender.Contender.JETTY;
import static io.slabpool.bench.contender.Contender.Kind.JAVA;
import static io.slabpool.bench.contender.Contender.Kind.MIMALLOCS;
import static io.slabpool.bench.contender.Contender.Kind.TEXTBOOK;
import static io.slabpool.bench.contender.Contender.LEASE;
import static io.slabpool.bench.contender.Contender.LOCAL_CACHE;
import static io.slabpool.bench.contender.Contender.MALLOC;
import static io.slabpool.bench.contender.Contender.MIMALLOC;
import static io.slabpool.bench.contender.Contender.MIMALLOC_3;
import static io.slabpool.bench.contender.Contender.NETTY_ADAPTIVE;
import static io.slabpool.bench.contender.Contender.NETTY_ADAPTIVE_OWN_THREAD;
import static io.slabpool.bench.contender.Contender.NETTY_POOLED_OWN_THREAD;
import static io.slabpool.bench.contender.Contender.NOTHING;
import static io.slabpool.bench.contender.Contender.VARIABLE_POOL;

import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.report.Table;
import io.slabpool.bench.run.Target;
import io.slabpool.bench.run.Trial;
import io.slabpool.bench.run.Trial.Race;
import io.slabpool.bench.workload.Crew.Shape;
import io.slabpool.bench.workload.HandOver;
import io.slabpool.bench.workload.Requests;
import io.slabpool.bench.workload.Rounds;
import io.slabpool.bench.workload.Seeded;
import io.slabpool.bench.workload.TreeChurn;
import io.slabpool.bench.workload.Workload;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;

/** The races of Slabpool against its peers, and their targets. A race leaves out peers that are far from winning it. */
final class Speed {

    private static final Shape ONE = Shape.ONE_THREAD;
    private static final Shape ONE_HEAVY = new Shape(1, false, false, 30, 256);
    private static final Shape TWO = new Shape(2, false, false, 4, 128);
    private static final Shape TWO_VIRTUAL = new Shape(2, true, false, 4, 128);
    private static final Shape REQUESTS = new Shape(2, true, true, 8, 128);

    private final Table table = Table.ofComparisons("speed", "Times as fast");

    private Speed() {}

    static Table table() {
        Speed speed = new Speed();
        speed.oneSize();
        speed.mixedSizes();
        speed.manyThreads();
        speed.tree("tree-l1", "tree of 16 KiB", ONE, 10, 0.8);
        speed.tree("tree-l2", "tree of 256 KiB", ONE, 14, 0.8);
        speed.tree("tree-large", "tree of 64 MiB", ONE_HEAVY, 22, 2);
        return speed.table;
    }

    private void oneSize() {
        new Contest("n-1", "N = 1", ONE, each -> Rounds.fixed(each, 64, 1))
                .enter(FIXED_POOL, LOCAL_CACHE, NETTY_ADAPTIVE_OWN_THREAD, ARENA, MALLOC, MIMALLOC_3)
                .target(FIXED_POOL, 1.5, JAVA);
        new Contest("n-64", "N = 64", ONE, each -> Rounds.fixed(each, 64, 64))
                .enter(FIXED_POOL, ARRAYS, LOCAL_CACHE)
                .enter(NETTY_ADAPTIVE_OWN_THREAD, NETTY_ADAPTIVE, NETTY_POOLED_OWN_THREAD, JETTY, ARENA)
                .enter(MALLOC, JEMALLOC, MIMALLOC, MIMALLOC_3, FREE_LIST)
                .target(FIXED_POOL, 2.5, JAVA)
                .target(FIXED_POOL, 0.75, MIMALLOCS)
                .target(ARRAYS, 1.5, FIXED_POOL)
                .target(ARRAYS, 1, MIMALLOCS)
                .target(LOCAL_CACHE, 2, MIMALLOCS)
                .target(LOCAL_CACHE, 0.6, TEXTBOOK);
        new Contest("n-1m", "N = 2^20", ONE_HEAVY, each -> Rounds.fixed(each, 64, 1 << 20))
                .enter(FIXED_POOL, LOCAL_CACHE, MIMALLOC, MIMALLOC_3, FREE_LIST)
                .target(FIXED_POOL, 1, MIMALLOCS)
                .target(LOCAL_CACHE, 4, TEXTBOOK);
        new Contest("two-threads", "N = 64, two threads", TWO, each -> Rounds.fixed(each, 64, 64))
                .enter(FIXED_POOL, NETTY_ADAPTIVE_OWN_THREAD, MIMALLOC, MIMALLOC_3)
                .target(FIXED_POOL, 2.5, JAVA)
                .target(FIXED_POOL, 0.75, MIMALLOCS);
        new Contest("virtual-threads", "N = 64, two virtual threads", TWO_VIRTUAL, each -> Rounds.fixed(each, 64, 64))
                .enter(FIXED_POOL, NETTY_ADAPTIVE, ARENA)
                .target(FIXED_POOL, 2.5, JAVA);
        new Contest("hand-over", "freed by another thread", TWO, HandOver::new)
                .enter(FIXED_POOL, LEASE, NETTY_ADAPTIVE, JETTY)
                .target(FIXED_POOL, 2, JAVA);
    }

    private void mixedSizes() {
        new Contest("mixed-64k", "64 B to 64 KiB", ONE, logUniform(64, 64 << 10))
                .enter(LEASE, NETTY_ADAPTIVE_OWN_THREAD, NETTY_ADAPTIVE, JETTY)
                .target(LEASE, 2, JAVA);
        new Contest("skewed", "skewed sizes", ONE, each -> Rounds.mixed(each, Seeded.skewed(), 64, 1))
                .enter(LEASE, NETTY_ADAPTIVE_OWN_THREAD, JETTY)
                .target(LEASE, 2, JAVA);
        new Contest("mixed-1m", "16 B to 1 MiB", ONE, logUniform(16, 1 << 20))
                .enter(VARIABLE_POOL, NETTY_ADAPTIVE_OWN_THREAD, JETTY, MIMALLOC_3)
                .target(VARIABLE_POOL, 2, JAVA);
    }

    private static Function<Contender, Workload> logUniform(int smallest, int largest) {
        return each -> Rounds.mixed(each, Seeded.logUniform(smallest, largest), 64, 1);
    }

    private void manyThreads() {
        for (boolean parking : List.of(false, true)) {
            for (int leases : List.of(100, 10, 1)) {
                String name = "short-virtual-" + leases + (parking ? "-parking" : "");
                String label = leases + " per virtual thread" + (parking ? ", parking" : "");
                new Contest(name, label, REQUESTS, each -> Requests.of(each, leases, parking))
                        .enter(LEASE, NETTY_ADAPTIVE, JETTY, ARENA, NOTHING)
                        .target(LEASE, leases == 1 || parking ? 1 : 1.4, JAVA);
            }
        }
        for (int threads : List.of(8, 64, 200, 2000)) {
            String label = String.format(Locale.ROOT, "%,d busy threads", threads);
            Shape shape = new Shape(threads, false, true, Math.clamp(threads / 2, 15, 200), 512);
            new Contest("busy-" + threads, label, shape, each -> Rounds.mixed(each, Seeded.skewed(), 16, threads))
                    .enter(LEASE, NETTY_ADAPTIVE_OWN_THREAD, ARENA)
                    .target(LEASE, threads <= 200 ? 1.3 : 1, JAVA);
        }
    }

    private void tree(String name, String label, Shape shape, int levels, double times) {
        new Contest(name, label, shape, each -> new TreeChurn(each, levels))
                .enter(LOCAL_CACHE, FREE_LIST)
                .target(LOCAL_CACHE, times, TEXTBOOK);
    }

    /** One workload, which adds its trials and its rows to the table. */
    private final class Contest {

        private final Race race;
        private final String label;
        private final Shape shape;
        private final Function<Contender, Workload> workload;
        private final Map<Contender, Trial> field = new LinkedHashMap<>();

        Contest(String name, String label, Shape shape, Function<Contender, Workload> workload) {
            int forks = shape.hasShortTurns() && !shape.processorTime() ? 3 : 2; // the others are slow to warm up
            this.race = new Race("speed/" + name, shape.turns(), forks);
            this.label = label;
            this.shape = shape;
            this.workload = workload;
        }

        Contest enter(Contender... contenders) {
            for (Contender each : contenders) {
                field.put(each, table.enter(shape.trial(race, each.slug(), each.label, each, workload)));
            }
            return this;
        }

        Contest target(Contender ours, double times, Contender rival) {
            table.compare(ours.label + ", " + label, field.get(ours), List.of(field.get(rival)), Target.atLeast(times));
            return this;
        }

        /** Adds a row in which Slabpool should be so many times as fast as the fastest of a kind of rivals. */
        Contest target(Contender ours, double times, Contender.Kind kind) {
            List<Trial> rivals = field.values().stream()
                    .filter(trial -> trial.contender().kind == kind)
                    .toList();
            table.compare(ours.label + ", " + label, field.get(ours), rivals, Target.atLeast(times));
            return this;
        }
    }
}
