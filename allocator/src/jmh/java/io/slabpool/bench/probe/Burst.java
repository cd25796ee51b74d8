package io.slabpool.bench.probe;

import static io.slabpool.bench.probe.Gauges.GIB;
import static io.slabpool.bench.probe.Gauges.MIB;
import static io.slabpool.bench.run.ProbeTrial.report;

import io.slabpool.bench.contender.Blocks;
import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.contender.Demand;
import io.slabpool.bench.workload.Seeded;
import java.time.Duration;
import java.util.Locale;

/** Allocates 1 GiB in blocks of 4 KiB, frees a random 95%, and then only watches resident memory. */
public final class Burst {

    public static final int SAMPLES_PER_SECOND = 4;

    /** Twice the default release delay, and two seconds. */
    public static final int DEADLINE_SECONDS = 22;

    public static final int SAMPLES = (DEADLINE_SECONDS + 2) * SAMPLES_PER_SECOND + 1;

    private static final int SIZE = 4096;
    private static final int BLOCKS = GIB / SIZE;
    private static final int SURVIVORS = BLOCKS / 20;

    public static final double LIVE_MIB = SURVIVORS * SIZE / MIB;

    private Burst() {}

    public static void main(String[] args) throws InterruptedException {
        Blocks blocks =
                Contender.valueOf(args[0]).open(Demand.fixed(SIZE, BLOCKS)).blocks(BLOCKS);
        int[] order = Seeded.order(BLOCKS);
        long baseline = Gauges.resident();
        for (int index = 0; index < BLOCKS; index++) {
            blocks.allocate(index, SIZE);
        }
        report("peak", (Gauges.resident() - baseline) / MIB);
        for (int i = SURVIVORS; i < BLOCKS; i++) {
            blocks.free(order[i]);
        }
        long start = System.nanoTime();
        for (int sample = 0; sample < SAMPLES; sample++) {
            Thread.sleep(
                    Duration.ofSeconds(sample).dividedBy(SAMPLES_PER_SECOND).minusNanos(System.nanoTime() - start));
            report(sample(sample), (Gauges.resident() - baseline) / MIB);
        }
        for (int i = 0; i < SURVIVORS; i++) {
            blocks.free(order[i]); // which has kept them reachable until now
        }
    }

    /** Names the figure that holds a sample, in MiB above the baseline. */
    public static String sample(int number) {
        return String.format(Locale.ROOT, "sample.%03d", number);
    }
}
