package io.slabpool.bench.contender;

/** What a workload asks for, so that each contender can be sized to suit it. Both sizes are powers of two. */
public record Demand(int smallest, int largest, int liveBlocks) {

    public static Demand fixed(int size, int liveBlocks) {
        return new Demand(size, size, liveBlocks);
    }

    long mostBytes() {
        return (long) largest * liveBlocks;
    }

    /** The default {@code max-size}, unless the workload needs more. */
    long maxSize() {
        return Math.max(256L << 20, 2 * mostBytes());
    }
}
