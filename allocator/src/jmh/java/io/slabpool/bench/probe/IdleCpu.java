package io.slabpool.bench.probe;

import static io.slabpool.bench.run.ProbeTrial.report;

import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.contender.Demand;
import io.slabpool.bench.contender.Slabpool;
import io.slabpool.bench.run.ProbeTrial;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.time.Duration;

/** The processor time that the housekeeper takes for a pool that holds blocks and gets no calls. */
public final class IdleCpu {

    private static final int BLOCKS = 1 << 16;

    /** Until after the first sweep, which loads classes. */
    private static final Duration SETTLE = Duration.ofSeconds(3);

    private static final Duration WATCH = Duration.ofSeconds(5);

    private IdleCpu() {}

    public static void main(String[] args) throws InterruptedException {
        var handles = (Slabpool.PoolHandles<?>) Contender.valueOf(args[0]).open(Demand.fixed(64, BLOCKS));
        for (int i = 0; i < BLOCKS; i++) {
            handles.allocate(64);
        }
        handles.pool.trim();
        long housekeeper = Thread.getAllStackTraces().keySet().stream()
                .filter(thread -> thread.getName().equals("slabpool-housekeeper"))
                .findFirst()
                .orElseThrow()
                .threadId();
        ThreadMXBean threads = ManagementFactory.getThreadMXBean();
        Thread.sleep(SETTLE);
        long least = Long.MAX_VALUE; // every watch holds the same work, and a busy host only adds to it
        for (int watch = 0; watch < ProbeTrial.repeats(); watch++) {
            long before = threads.getThreadCpuTime(housekeeper);
            Thread.sleep(WATCH);
            least = Math.min(least, threads.getThreadCpuTime(housekeeper) - before);
        }
        report("percent", 100.0 * least / WATCH.toNanos());
    }
}
