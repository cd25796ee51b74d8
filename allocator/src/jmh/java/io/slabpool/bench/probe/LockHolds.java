package io.slabpool.bench.probe;

import static io.slabpool.bench.probe.Gauges.GIB;
import static io.slabpool.bench.run.ProbeTrial.report;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.slabpool.VariablePool;
import io.slabpool.bench.run.ProbeTrial;
import io.slabpool.bench.workload.Seeded;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** The longest time that each lock is held while 1 GiB is allocated, mostly freed, relocated and released. */
public final class LockHolds {

    private static final int WARM_UPS = 1;

    private LockHolds() {}

    public static void main(String[] args) throws Exception {
        Runnable work = new LockTimingLoader()
                .loadClass(Work.class.getName())
                .asSubclass(Runnable.class)
                .getConstructor()
                .newInstance();
        int runs = WARM_UPS + 2 + ProbeTrial.repeats();
        Map<String, List<Long>> holds = new HashMap<>();
        for (int run = 0; run < runs; run++) {
            Map<String, Long> longest = LockClock.time(work);
            if (run >= WARM_UPS) {
                longest.forEach((site, nanos) ->
                        holds.computeIfAbsent(site, _ -> new ArrayList<>()).add(nanos));
            }
        }
        holds.forEach((site, nanos) -> {
            nanos.sort(null);
            report("best." + site, nanos.getFirst() / 1e3);
            report("worst." + site, nanos.getLast() / 1e3);
        });
    }

    /** Takes every kind of locked step. Nothing else uses the pool, so no step includes a wait for its lock. */
    public static final class Work implements Runnable {

        /** A quarter of the pool goes to each, the last as large blocks. */
        private static final int[] SIZES = {256, 4096, 64 << 10, 64 << 20};

        private final VariablePool pool = VariablePool.builder("locks")
                .maxSize(2L * GIB)
                .releaseDelay(Duration.ofDays(1))
                .build();
        private final int[] sizes = IntStream.of(SIZES)
                .flatMap(size -> IntStream.range(0, GIB / SIZES.length / size).map(_ -> size))
                .toArray();
        private final int[] order = Seeded.order(sizes.length);
        private final long[] handles = new long[sizes.length];

        @Override
        public void run() {
            for (int index = 0; index < sizes.length; index++) {
                handles[index] = pool.allocate(sizes[index]);
                pool.memory().set(JAVA_LONG, pool.offset(handles[index]), index);
            }
            if (pool.tryAllocate(2L * GIB) != VariablePool.NONE) {
                throw new IllegalStateException("The pool was meant to reach its limit");
            }
            int survivors = sizes.length / 20;
            freeAndTrim(survivors, sizes.length);
            for (int i = 0; i < survivors; i++) {
                handles[order[i]] = pool.relocate(handles[order[i]]);
            }
            freeAndTrim(0, survivors);
        }

        private void freeAndTrim(int from, int to) {
            for (int i = from; i < to; i++) {
                pool.free(handles[order[i]]);
            }
            pool.trim();
        }
    }
}
