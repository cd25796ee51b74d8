package io.slabpool.bench.probe;

import static java.util.stream.Collectors.toMap;

import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.FutureTask;

/** Times the locked steps of one thread. {@link LockTimingLoader} makes the engine call it. */
public final class LockClock {

    private static final int DEEPEST = 16;
    private static final String[] SITES = new String[DEEPEST];
    private static final long[] STARTS = new long[DEEPEST];
    private static final Map<String, long[]> LONGEST = new HashMap<>();

    private static volatile Thread timed;
    private static int depth;

    private LockClock() {}

    /** Runs some work on a virtual thread, and returns the longest hold in nanoseconds by the method that locked. */
    static Map<String, Long> time(Runnable work) throws Exception {
        LONGEST.clear();
        FutureTask<Void> task = new FutureTask<>(work, null);
        timed = Thread.ofVirtual().unstarted(task);
        timed.start();
        task.get();
        if (depth != 0 || LONGEST.isEmpty()) {
            throw new IllegalStateException("The engine locks in a way that is not timed");
        }
        return LONGEST.entrySet().stream().collect(toMap(Map.Entry::getKey, site -> site.getValue()[0]));
    }

    public static void locking(String site) {
        if (Thread.currentThread().equals(timed)) {
            SITES[depth] = site;
            STARTS[depth++] = System.nanoTime();
        }
    }

    public static void unlocking() {
        if (Thread.currentThread().equals(timed)) {
            long held = System.nanoTime() - STARTS[--depth];
            long[] longest = LONGEST.computeIfAbsent(SITES[depth], _ -> new long[1]);
            longest[0] = Math.max(longest[0], held);
        }
    }
}
