package io.slabpool.bench.workload;

import com.sun.management.ThreadMXBean;
import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.run.Figures;
import io.slabpool.bench.run.Trial;
import io.slabpool.bench.run.Trial.Race;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Function;
import java.util.function.IntConsumer;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** The long-lived threads that run a workload. The first measurement warms it up, and each later one is a turn. */
public final class Crew implements Trial.Subject {

    /**
     * How a workload is run.
     *
     * @param processorTime whether a block costs processor time, and not the time that passes for its thread
     */
    public record Shape(int threads, boolean virtual, boolean processorTime, int turnMillis, int heapMib) {

        public static final Shape ONE_THREAD = new Shape(1, false, false, 3, 128);

        /** Long turns are steadier, so fewer will do. */
        public int turns() {
            return Math.clamp((processorTime ? 240 : 120) / turnMillis, 6, 30);
        }

        public boolean hasShortTurns() {
            return turnMillis < 10;
        }

        public Trial trial(Race race, String name, String label, Contender who, Function<Contender, Workload> work) {
            String id = race.id() + "/" + name;
            return new Trial(id, label, who, heapMib, race, () -> new Crew(this, who, work));
        }
    }

    /** The sums over all threads. */
    public record Turn(long blocks, long nanos) {}

    private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    private static final int CORES = Runtime.getRuntime().availableProcessors();
    private static final long CALM_NANOS = 120_000_000;
    private static final int MOST_WARM_UP_TURNS = 100;

    /** Until the code has run this often, the compiler rests only because it has not yet noticed it. */
    private static final int HOT_BLOCKS = 100_000;

    private final List<Path> compilers = Linux.compilers(); // found before there are thousands of threads
    private final Shape shape;
    private final List<ExecutorService> threads = new ArrayList<>();
    private final Step[] workers;
    private final Workload workload;
    private double stepsPerMilli;
    private boolean warm;

    public Crew(Shape shape, Contender contender, Function<Contender, Workload> work) throws Exception {
        this.shape = shape;
        ThreadFactory factory = shape.virtual ? Thread.ofVirtual().factory() : contender.platformThreads();
        for (int i = 0; i < shape.threads; i++) {
            threads.add(Executors.newSingleThreadExecutor(factory));
        }
        workload = threads.getFirst().submit(() -> work.apply(contender)).get();
        workers = new Step[shape.threads];
        onThreads(shape.threads, number -> workers[number] = workload.worker(number));
    }

    @Override
    public Figures measure() throws InterruptedException {
        if (!warm) {
            warmUp(Math.min(shape.threads, 2), 25); // a crowd of threads would starve the compiler
            if (shape.threads > 2) {
                warmUp(shape.threads, Math.max(shape.turnMillis, 25));
            } else if (!shape.virtual) {
                onThreads(shape.threads, Linux::pin);
            }
            warm = true;
            return new Figures();
        }
        workload.beforeTurn();
        if (shape.hasShortTurns()) {
            turn(shape.turnMillis); // off the clock: the JVM whose turn came before has left the caches cold
        }
        long garbage = THREADS.getTotalThreadAllocatedBytes();
        // A virtual thread has no processor clock of its own, so those of its carriers are read.
        boolean byCarriers = shape.processorTime && shape.virtual;
        LongSupplier carriers = byCarriers ? clockOfOtherThreads() : () -> 0;
        long before = carriers.getAsLong();
        Turn turn = turn(shape.turnMillis);
        double nanos = byCarriers ? carriers.getAsLong() - before : turn.nanos;
        garbage = THREADS.getTotalThreadAllocatedBytes() - garbage;
        Figures figures = new Figures().add("ns", nanos / turn.blocks).add("garbage", (double) garbage / turn.blocks);
        workload.afterTurn(figures);
        return figures;
    }

    /** Returns a clock of the processor time of the platform threads that exist now, apart from the caller. */
    public static LongSupplier clockOfOtherThreads() {
        long[] others = LongStream.of(THREADS.getAllThreadIds())
                .filter(id -> id != Thread.currentThread().threadId())
                .toArray();
        return () -> LongStream.of(THREADS.getThreadCpuTime(others)).sum();
    }

    /** Takes turns until they give the compiler next to no work. */
    private void warmUp(int count, int millis) throws InterruptedException {
        long calm = 0;
        long blocks = 0;
        for (int turn = 0; calm < CALM_NANOS && turn < MOST_WARM_UP_TURNS; turn++) {
            long compiled = Linux.await(compilers);
            boolean hot = blocks >= HOT_BLOCKS;
            long start = System.nanoTime();
            blocks += turn(count, millis).blocks;
            long nanos = System.nanoTime() - start;
            calm = !hot || Linux.await(compilers) - compiled > 15 + nanos / 20_000_000 ? 0 : calm + nanos;
        }
    }

    public Turn turn(int millis) throws InterruptedException {
        return turn(shape.threads, millis);
    }

    /** Gives each of {@code count} threads the number of steps that should fill the time. */
    private Turn turn(int count, int millis) throws InterruptedException {
        int cores = Math.min(count, CORES);
        long steps = Math.max((long) (stepsPerMilli * millis * cores / count), 1);
        LongSupplier clock =
                shape.processorTime && !shape.virtual ? THREADS::getCurrentThreadCpuTime : System::nanoTime;
        LongAdder blocks = new LongAdder();
        LongAdder nanos = new LongAdder();
        onThreads(count, number -> {
            long start = clock.getAsLong();
            long done = repeat(workers[number], steps);
            nanos.add(clock.getAsLong() - start);
            blocks.add(done);
        });
        stepsPerMilli = 1e6 * steps * count / nanos.sum();
        return new Turn(blocks.sum(), nanos.sum());
    }

    private static long repeat(Step worker, long steps) {
        long blocks = 0;
        for (long i = 0; i < steps; i++) {
            blocks += worker.step();
        }
        return blocks;
    }

    private void onThreads(int count, IntConsumer task) throws InterruptedException {
        CountDownLatch done = new CountDownLatch(count);
        IntStream.range(0, count)
                .forEach(number -> threads.get(number).execute(() -> {
                    task.accept(number);
                    done.countDown();
                }));
        done.await();
    }
}
