package io.slabpool;

import static io.slabpool.Bytes.assertFilled;
import static io.slabpool.Threads.inParallel;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.slabpool.Client.Block;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Races at full speed, with the housekeeper sweeping every millisecond. */
@ParameterizedClass(name = "{0}, virtual: {1}")
@CsvSource({"FIXED_HANDLES, false", "FIXED_HANDLES, true", "VARIABLE_HANDLES, false", "VARIABLE_HANDLES, true"})
class RaceTest extends PoolTest {

    private static final int THREADS = 4;

    @Parameter(0)
    AccessPath path;

    @Parameter(1)
    boolean virtual;

    private Client open(long blockSize, long blocks) {
        PoolBuilder<?> builder =
                path.builder("race", blockSize).maxSize(blocks * blockSize).releaseDelay(Duration.ZERO);
        return path.clientOf(track(builder.build()), blockSize);
    }

    @Test
    void ofRacingFreesExactlyOneSucceeds() throws Exception {
        Client client = open(64, 1024);
        List<Block> blocks = client.allocate(1024);
        AtomicInteger round = new AtomicInteger();
        AtomicInteger freed = new AtomicInteger();
        CyclicBarrier nextRound = new CyclicBarrier(2, () -> {
            assertThat(freed.getAndSet(0)).isEqualTo(1024);
            blocks.replaceAll(_ -> client.allocate());
            round.incrementAndGet();
        });

        inParallel(virtual, 2, _ -> {
            while (round.get() < 10) {
                blocks.forEach(block -> freed.addAndGet(catchThrowable(block::free) == null ? 1 : 0));
                nextRound.await();
            }
        });

        assertThat(client.stats().rejectedHandles()).isEqualTo(10 * 1024);
        assertThat(blocks).extracting(block -> block.bytes().address()).doesNotHaveDuplicates();
    }

    @ParameterizedTest(name = "{0} each")
    @ValueSource(ints = {1, 16, 256})
    void aPoolWithJustEnoughRoomIsNeverExhausted(int share) throws Exception {
        Client client = open(64, (long) THREADS * share);

        inParallel(virtual, THREADS, index -> {
            Random random = new Random(index);
            for (int round = 0; round < 60_000 / share; round++) {
                stampCheckAndFree(client.allocate(random.nextBoolean() ? share : 1 + random.nextInt(share)), index);
            }
        });

        assertThat(client.stats().exhaustions()).isZero();
    }

    @Test
    void moreThreadsThanSlotsAllGetTheirTurns() throws Exception {
        Client client = open(64, 2);

        inParallel(virtual, 8, index -> {
            for (int turn = 0; turn < 2000; turn++) {
                stampCheckAndFree(List.of(client.allocate(Threads.PATIENCE)), index);
            }
        });

        assertThat(client.stats().allocations()).isEqualTo(16_000);
        assertThat(client.stats().pending()).isZero();
    }

    @Test
    void waitsThatTimeOutOrAreInterruptedLoseNoSlot() throws Exception {
        Client client = open(64, 1);

        inParallel(virtual, THREADS, index -> {
            for (int turn = 0; turn < 2000; turn++) {
                if (turn % 5 == index) {
                    Thread.currentThread().interrupt();
                }
                try {
                    stampCheckAndFree(List.of(client.allocate(Duration.ofNanos(100L * (turn % 100)))), index);
                } catch (PoolExhaustedException | InterruptedException _) {
                    // Giving up is allowed. Taking the slot along is not.
                }
            }
        });

        assertThat(client.stats().liveBlocks()).isZero();
        client.allocate();
    }

    @Test
    void liveBlocksKeepTheirBytesWhileOthersTrimTuneRelocateAndReadStatistics() throws Exception {
        Client client = open(1024, 4096);
        Pool pool = client.pool;
        Queue<Long> handedOver = new ConcurrentLinkedQueue<>();

        inParallel(virtual, THREADS, index -> {
            Random random = new Random(index);
            PoolStats last = pool.stats();
            for (int round = 0; round < 300; round++) {
                List<Block> blocks = client.allocate(random.nextInt(200));
                blocks.forEach(block -> handedOver.add(stamped(block)));
                switch (random.nextInt(4)) {
                    case 0 -> pool.trim();
                    case 1 -> pool.setCacheSize(random.nextInt(100));
                    default -> last = assertSaneSince(last, pool.stats());
                }
                for (int left = blocks.size(); left > 0; left--) {
                    long handle = handedOver.remove();
                    long moved = random.nextInt(4) == 0 ? pool.relocate(handle) : handle;
                    assertThat(pool.segment(moved).get(JAVA_LONG, 1016)).isEqualTo(handle);
                    pool.free(moved);
                }
            }
        });

        assertThat(pool.stats().liveBlocks()).isZero();
        assertThat(pool.stats().releasedBytes() > 0).isEqualTo(Platform.hasNativeAccess());
    }

    @Test
    void closeStopsAllocatingThreadsAndLeavesTheirBlocksWhole() throws Exception {
        for (int round = 0; round < 20; round++) {
            Client client = open(64, 4096);
            AtomicBoolean closed = new AtomicBoolean();

            inParallel(virtual, THREADS, index -> {
                for (int turn = 0; ; turn++) {
                    if (index == 0 && turn == 500) {
                        client.pool.close();
                        closed.set(true);
                    }
                    boolean tooLate = closed.get();
                    Block block;
                    try {
                        block = client.allocate();
                    } catch (IllegalStateException _) {
                        return;
                    }
                    assertThat(tooLate).as("allocated after the close").isFalse();
                    stampCheckAndFree(List.of(block), index);
                    if (turn == 5000) {
                        return; // or on few carriers the closing thread might never run
                    }
                }
            });

            assertThat(client.stats().liveBlocks()).isZero();
        }
    }

    private static long stamped(Block block) {
        block.bytes().set(JAVA_LONG, 1016, block.handle());
        return block.handle();
    }

    private static void stampCheckAndFree(List<Block> blocks, int worker) {
        blocks.forEach(block -> block.bytes().fill((byte) (worker + 1)));
        for (Block block : blocks) {
            assertFilled(block.bytes(), worker + 1);
            block.free();
        }
    }

    private static PoolStats assertSaneSince(PoolStats last, PoolStats now) {
        assertThat(now.allocations()).isGreaterThanOrEqualTo(last.allocations());
        assertThat(now.cacheMisses()).isGreaterThanOrEqualTo(last.cacheMisses());
        assertThat(now.evictions()).isGreaterThanOrEqualTo(last.evictions());
        assertThat(now.releasedBytes()).isGreaterThanOrEqualTo(last.releasedBytes());
        assertThat(now.usedBytes()).isBetween(0L, now.maxBytes());
        assertThat(now.committedBytes()).isBetween(0L, now.maxBytes());
        assertThat(now.cacheOccupancy()).isBetween(0.0, 1.0);
        assertThat(now.slabVacancy()).isBetween(0.0, 1.0);
        return now;
    }
}
