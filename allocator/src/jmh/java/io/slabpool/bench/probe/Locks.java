package io.slabpool.bench.probe;

import static io.slabpool.bench.contender.Contender.FIXED_POOL;
import static io.slabpool.bench.contender.Contender.LEASE;
import static io.slabpool.bench.contender.Contender.MOVABLE;
import static io.slabpool.bench.contender.Contender.VARIABLE_POOL;

import io.slabpool.Pool;
import io.slabpool.VariablePool;
import io.slabpool.bench.contender.Blocks;
import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.contender.Demand;
import io.slabpool.bench.contender.Slabpool;
import io.slabpool.bench.probe.LockCounter.Counts;
import io.slabpool.bench.report.Table;
import io.slabpool.bench.run.Figures;
import io.slabpool.bench.run.Trial;
import io.slabpool.bench.workload.Crew;
import io.slabpool.bench.workload.Crew.Shape;
import io.slabpool.bench.workload.HandOver;
import io.slabpool.bench.workload.Requests;
import io.slabpool.bench.workload.Rounds;
import io.slabpool.bench.workload.Seeded;
import io.slabpool.bench.workload.Workload;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.Semaphore;
import java.util.function.Function;

/**
 * How often the engine takes a lock, and how often it takes one that another core had last. The shared acquisitions are
 * what would limit it on many cores, and two cores are enough to count them.
 */
public final class Locks {

    private static final Shape TWO = new Shape(2, false, false, 30, 256);
    private static final Shape TWO_VIRTUAL = new Shape(2, true, true, 30, 256);
    private static final Shape CROWD = new Shape(200, false, true, 100, 512);
    private static final int LARGE = 2 << 20;

    /** @param counters how many of the workload's threads count each block */
    private record Case(
            String name,
            String label,
            Contender contender,
            Shape shape,
            int counters,
            Function<Contender, Workload> work) {

        Trial trial(String suffix) {
            return Trial.Probe.ALONE.trial("locks/" + name + suffix, contender, shape.heapMib(), this::measure);
        }

        private Figures measure() throws Exception {
            LockCounter.install();
            Crew crew = new Crew(shape, contender, work);
            crew.measure(); // warms up, and pins two platform threads to a core each
            crew.turn(500);
            Counts before = LockCounter.read();
            double thousands = crew.turn(1000).blocks() / 1e3 / counters;
            Counts after = LockCounter.read();
            return new Figures()
                    .add("all", (after.all() - before.all()) / thousands)
                    .add("shared", (after.shared() - before.shared()) / thousands);
        }
    }

    private static final List<Case> CASES = List.of(
            onTwoThreads("n-64", "`FixedPool`, N = 64", FIXED_POOL, each -> Rounds.fixed(each, 64, 64)),
            onTwoThreads("n-1m", "`FixedPool`, N = 2^20", FIXED_POOL, each -> Rounds.fixed(each, 64, 1 << 20)),
            handedOver("hand-over", "`FixedPool`, freed", FIXED_POOL, HandOver::new),
            new Case("busy-200", "`Lease`, skewed sizes, 200 threads", LEASE, CROWD, 1, Locks::skewed),
            new Case("short-virtual-10", "`Lease`, 10 per virtual thread", LEASE, TWO_VIRTUAL, 1, Locks::requests),
            onTwoThreads("movable", "`Movable`, N = 64", MOVABLE, each -> Rounds.fixed(each, 64, 64)),
            handedOver("movable-hand-over", "`Movable`, closed", MOVABLE, HandOver::new),
            onTwoThreads("large", "Blocks of 2 MiB, N = 4", VARIABLE_POOL, each -> Rounds.fixed(each, LARGE, 4)),
            handedOver("large-hand-over", "Blocks of 2 MiB, freed", VARIABLE_POOL, Locks::largeHandOver),
            onTwoThreads("at-limit", "`VariablePool` at its limit, mixed sizes", VARIABLE_POOL, _ -> atLimit()));

    private Locks() {}

    public static Table table() {
        return fill(new Table("locks", "Workload", "Locks per 1,000 blocks", "Shared"), List.of(""));
    }

    /** Counts in this build of the engine and in another. */
    public static Table baseline() {
        Table table = new Table("locks", "Workload", "Locks per 1,000 blocks", "Shared", "Baseline", "Shared");
        return fill(table, List.of("", Trial.BASELINE));
    }

    private static Table fill(Table table, List<String> builds) {
        for (Case each : CASES) {
            List<Trial> trials =
                    builds.stream().map(each::trial).map(table::enter).toList();
            table.row(results -> List.of(
                    each.label,
                    trials.stream()
                            .map(results::of)
                            .map(figures -> List.of(figures.get("all"), figures.get("shared")))
                            .toList()));
        }
        return table;
    }

    private static Case onTwoThreads(String name, String label, Contender who, Function<Contender, Workload> work) {
        return new Case(name, label + ", two threads", who, TWO, 1, work);
    }

    private static Case handedOver(String name, String label, Contender who, Function<Contender, Workload> work) {
        return new Case(name, label + " by another thread", who, TWO, 2, work);
    }

    private static Workload skewed(Contender contender) {
        return Rounds.mixed(contender, Seeded.skewed(), 16, CROWD.threads());
    }

    private static Workload requests(Contender contender) {
        return Requests.of(contender, 10, false);
    }

    /** At most eight blocks are on their way, where {@link HandOver} would have 2 GiB of them. */
    private static Workload largeHandOver(Contender contender) {
        int places = 8;
        Blocks ring = contender.open(Demand.fixed(LARGE, places)).blocks(places);
        Semaphore empty = new Semaphore(places);
        Semaphore full = new Semaphore(0);
        return number -> () -> {
            for (int index = 0; index < places; index++) {
                if (number == 0) {
                    empty.acquireUninterruptibly();
                    ring.allocate(index, LARGE);
                    full.release();
                } else {
                    full.acquireUninterruptibly();
                    ring.free(index);
                    empty.release();
                }
            }
            return places;
        };
    }

    /** Each thread replaces blocks at random in a table, and the two tables want a sixth more than the pool may hold. */
    private static Workload atLimit() {
        int places = 4096;
        Demand demand = new Demand(64, 64 << 10, 2 * places, 64 << 20);
        VariablePool pool = Slabpool.variablePool(demand).build();
        int[] sizes = Seeded.logUniform(demand.smallest(), demand.largest());
        return number -> {
            SplittableRandom random = new SplittableRandom(number);
            long[] handles = new long[places];
            Arrays.fill(handles, Pool.NONE);
            return () -> {
                int index = random.nextInt(places);
                if (handles[index] != Pool.NONE) {
                    pool.free(handles[index]);
                }
                handles[index] = pool.tryAllocate(sizes[random.nextInt(sizes.length)]);
                return handles[index] == Pool.NONE ? 0 : 1;
            };
        };
    }
}
