package io.slabpool.event;

import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/**
 * Tells the Flight Recorder what one pool does. Until a recording has started, a call reads one field and loads no class of
 * the recorder's. An event that finds no stack or heap is dropped. Thread-safe.
 */
public final class PoolEvents {

    /** A pool's levels and totals. */
    public record Summary(
            long used, long cached, long committed, long maxSize, long liveBlocks, long released, long exhaustions) {}

    private static final boolean HAS_RECORDER =
            ModuleLayer.boot().findModule("jdk.jfr").isPresent();

    /** A full pool can refuse millions of times a second. */
    private static final long EXHAUSTION_GAP = TimeUnit.MILLISECONDS.toNanos(10);

    /** Whether the recorder has ever been started. */
    static volatile boolean recording;

    final String pool;
    final Supplier<Summary> summary;

    /** A race lets an event more through. */
    private long lastExhaustion = System.nanoTime() - EXHAUSTION_GAP;

    public PoolEvents(String pool, Supplier<Summary> summary) {
        this.pool = pool;
        this.summary = summary;
    }

    public void open() {
        if (HAS_RECORDER) {
            Recorder.add(this);
        }
    }

    public void close() {
        if (HAS_RECORDER) {
            Recorder.remove(this);
        }
    }

    public void exhausted(long size, long maxSize, int waitingThreads) {
        try {
            if (recording && Recorder.wantsExhaustions() && System.nanoTime() - lastExhaustion >= EXHAUSTION_GAP) {
                lastExhaustion = System.nanoTime();
                new ExhaustionEvent(pool, size, maxSize, waitingThreads).commit();
            }
        } catch (VirtualMachineError _) {
            // The refusal matters more.
        }
    }

    public void compacted(String cause, long blocks, long bytes, long nanos) {
        try {
            if (recording) {
                new CompactionEvent(pool, cause, blocks, bytes, nanos).commit();
            }
        } catch (VirtualMachineError _) {
            // The caller may have a block to return.
        }
    }

    public void relieved(long containerLimit, long containerUsed, long evicted, long released) {
        if (recording) {
            new PressureEvent(pool, containerLimit, containerUsed, evicted, released).commit();
        }
    }
}
