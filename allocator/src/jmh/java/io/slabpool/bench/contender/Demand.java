package io.slabpool.bench.contender;

/** What a workload asks for, so that each contender can be sized to suit it. */
public record Demand(int smallest, int largest, int liveBlocks, long maxSize) {

    /** With the default {@code max-size}, unless the workload needs more. */
    public Demand(int smallest, int largest, int liveBlocks) {
        this(smallest, largest, liveBlocks, Math.max(256L << 20, 2L * largest * liveBlocks));
    }

    public static Demand fixed(int size, int liveBlocks) {
        return new Demand(size, size, liveBlocks);
    }
}
