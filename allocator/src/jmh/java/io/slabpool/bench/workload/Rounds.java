package io.slabpool.bench.workload;

import io.slabpool.FixedPool;
import io.slabpool.Pool;
import io.slabpool.bench.contender.Allocator;
import io.slabpool.bench.contender.Blocks;
import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.contender.Demand;
import io.slabpool.bench.contender.Handles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;

/** Allocates some blocks, writes eight bytes to each, and frees them in random order. */
public final class Rounds {

    private static final int BLOCKS_PER_STEP = 64;

    private Rounds() {}

    public static Workload fixed(Contender contender, int size, int count) {
        Allocator allocator = contender.open(Demand.fixed(size, count));
        return contender == Contender.ARRAYS ? inArrays((Handles) allocator, count) : fixed(allocator, size, count);
    }

    /** The handles are shuffled into a second array, which is part of the time. */
    private static Workload inArrays(Handles blocks, int count) {
        FixedPool pool = (FixedPool) blocks.pool().orElseThrow();
        return _ -> {
            long[] handles = new long[count];
            long[] shuffled = new long[count];
            int[] order = Seeded.order(count);
            return () -> {
                pool.allocateAll(handles);
                for (int index = 0; index < handles.length; index++) {
                    blocks.write(handles[index], 0, index);
                    shuffled[order[index]] = handles[index];
                }
                pool.freeAll(shuffled);
                return count;
            };
        };
    }

    static Workload fixed(Allocator allocator, int size, int count) {
        return _ -> new Round(allocator, count) {
            @Override
            int size(int index) {
                return size;
            }
        };
    }

    public static Workload mixed(Contender contender, int[] sizes, int count, int threads) {
        var range = IntStream.of(sizes).summaryStatistics();
        Allocator allocator = contender.open(new Demand(range.getMin(), range.getMax(), count * threads));
        return number -> new Round(allocator, count) {
            private int first = number * 31 * count;

            @Override
            int size(int index) {
                return sizes[(first + index) & (Seeded.SIZES - 1)];
            }

            @Override
            void advance() {
                first += count;
            }
        };
    }

    /** Rounds of 64 blocks, while another thread reads the statistics 100 times a second. */
    public static Workload scraped(Contender contender) {
        Allocator allocator = contender.open(Demand.fixed(64, 64));
        Pool pool = allocator.pool().orElseThrow();
        AtomicLong latest = new AtomicLong();
        var _ = Executors.newSingleThreadScheduledExecutor()
                .scheduleAtFixedRate(() -> latest.set(pool.stats().usedBytes()), 0, 10, TimeUnit.MILLISECONDS);
        return fixed(allocator, 64, 64);
    }

    private abstract static class Round implements Step {

        private final Blocks blocks;
        private final int[] order;

        Round(Allocator allocator, int count) {
            blocks = allocator.blocks(count);
            order = Seeded.order(count);
        }

        abstract int size(int index);

        void advance() {}

        @Override
        public int step() {
            int done = 0;
            for (; done < BLOCKS_PER_STEP; done += order.length) {
                for (int index = 0; index < order.length; index++) {
                    blocks.allocate(index, size(index));
                }
                for (int index : order) {
                    blocks.free(index);
                }
                advance();
                VarHandle.acquireFence(); // keeps the compiler from carrying what it has read into the next round
            }
            return done;
        }
    }
}
