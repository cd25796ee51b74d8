package io.slabpool;

import static io.slabpool.Bytes.KIB;
import static io.slabpool.Bytes.MIB;
import static io.slabpool.Bytes.assertFilled;
import static io.slabpool.Threads.inParallel;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.slabpool.Client.Block;
import io.slabpool.Threads.Running;
import java.lang.foreign.MemorySegment;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

/** What holds for every block, however it was allocated. */
interface BlockContract extends Contract {

    /** A virtual thread uses the cache of whichever core it is on at the moment. */
    private boolean usesOneCache() {
        return !setup().virtual();
    }

    @Test
    default void blocksKeepTheirOwnBytes() {
        List<Block> blocks = open().allocate(MIB / BLOCK);
        for (int i = 0; i < blocks.size(); i++) {
            blocks.get(i).bytes().fill((byte) i);
        }

        for (int i = 0; i < blocks.size(); i++) {
            assertFilled(blocks.get(i).bytes(), i);
        }
        assertThat(blocks.stream()
                        .map(block -> block.bytes().address())
                        .distinct()
                        .count())
                .isEqualTo(MIB / BLOCK);
    }

    @Test
    default void aViewIsBoundedToItsBlock() {
        MemorySegment view = open().allocate().bytes();

        assertThat(view.byteSize()).isEqualTo(BLOCK);
        assertThat(view.isNative()).isTrue();
        assertThatThrownBy(() -> view.get(JAVA_BYTE, BLOCK)).isInstanceOf(IndexOutOfBoundsException.class);
    }

    @Test
    default void everyAddressIsAMultipleOfTheAlignment() {
        for (long alignment : new long[] {1, 8, 64, 4096, 32 * KIB}) {
            for (Block block : open(37, builder -> builder.alignment(alignment)).allocate(20)) {
                assertThat(block.bytes().address() % alignment).isZero();
                assertThat(block.bytes().byteSize()).isGreaterThanOrEqualTo(37);
            }
        }
    }

    @Test
    default void theBlockFreedLastIsReusedFirstAndStillHoldsItsBytes() {
        assumeTrue(usesOneCache(), "A virtual thread may move from one core's cache to another");
        Client client = open();
        List<Block> blocks = client.allocate(64); // enough to earn a cache
        blocks.forEach(block -> block.bytes().fill((byte) 7));
        blocks.get(0).free();
        blocks.get(2).free();

        MemorySegment reused = client.allocate().bytes();

        // Without a cache it is the slab that chooses, and it goes by address.
        assertThat(reused.address())
                .isEqualTo(blocks.get(setup().cached() ? 2 : 0).bytes().address());
        assertFilled(reused, 7);
    }

    @Test
    default void slotsComeBackInAddressOrderHoweverScrambledTheFrees() {
        assumeTrue(usesOneCache(), "A virtual thread may move from one core's cache to another");
        Client client = open();
        List<Block> blocks = client.allocate(60).subList(1, 60);
        Collections.shuffle(blocks, new Random(1));
        blocks.forEach(Block::free);
        client.trim();

        assertThat(client.allocate(59).stream().map(block -> block.bytes().address()))
                .isSorted();
    }

    @Test
    default void anOverrunCannotCorruptThePool() {
        Client client = openFor(300);
        List<Block> blocks = client.allocate(300);
        blocks.subList(0, 200).forEach(Block::free);

        client.pool.memory().fill((byte) -1);

        blocks.subList(200, 300).forEach(Block::free);
        assertThat(client.allocate(300))
                .extracting(block -> block.bytes().address())
                .doesNotHaveDuplicates();
        assertFilled(client.pool.memory(), -1);
    }

    @Test
    default void wipeOnFreeZeroesTheBlockAndNothingElse() {
        Client client = open(BLOCK, builder -> builder.wipeOnFree(true));
        List<Block> blocks = client.allocate(200);
        blocks.forEach(block -> block.bytes().fill((byte) 7));

        for (int i = 0; i < blocks.size(); i += 2) {
            blocks.get(i).free();
        }

        for (int i = 0; i < blocks.size(); i++) {
            assertFilled(blocks.get(i).bytes(), i % 2 == 0 ? 0 : 7);
        }
    }

    @Test
    default void anyThreadMayFreeABlock() throws Exception {
        Client client = openFor(100);
        List<Block> blocks = client.allocate(100);

        inParallel(
                setup().virtual(),
                4,
                index -> blocks.subList(25 * index, 25 * index + 25).forEach(Block::free));

        assertThat(client.stats().usedBytes()).isZero();
        assertThat(client.allocate(100)).hasSize(100);
    }

    @Test
    default void exhaustionNamesThePoolTheRequestTheUseAndTheLimit() {
        Client client = open(BLOCK, builder -> builder.maxSize(650));
        List<Block> blocks = client.allocate(10);

        assertThatExceptionOfType(PoolExhaustedException.class)
                .isThrownBy(client::allocate)
                .withMessageContainingAll("'subject'", "for 64 bytes", "640 bytes are in use", "650 bytes");
        assertThat(client.stats().exhaustions()).isOne();

        blocks.get(3).free();
        assertThat(client.allocate().bytes()).isEqualTo(blocks.get(3).bytes());
    }

    @Test
    default void slotsCachedByASleepingThreadCauseNoExhaustion() throws Exception {
        Client client = openFor(20);
        CountDownLatch cached = new CountDownLatch(1);
        CountDownLatch done = new CountDownLatch(1);
        Running<Boolean> sleeper = start(() -> {
            client.allocate(20).forEach(Block::free);
            cached.countDown();
            return done.await(1, TimeUnit.HOURS);
        });
        cached.await();

        assertThat(client.allocate(20)).hasSize(20);
        assertThat(client.stats().exhaustions()).isZero();
        done.countDown();
        sleeper.join();
    }

    @Test
    default void statisticsFollowTheBlocks() {
        Client client = open();
        List<Block> blocks = client.allocate(100);
        PoolStats before = client.stats();

        blocks.subList(0, 70).forEach(Block::free);

        PoolStats stats = client.stats();
        assertThat(before.liveBlocks()).as("an earlier snapshot").isEqualTo(100);
        assertThat(stats.liveBlocks()).isEqualTo(30);
        assertThat(stats.usedBytes()).isEqualTo(30 * BLOCK);
        assertThat(stats.allocations()).isEqualTo(100);
        assertThat(stats.maxBytes()).isEqualTo(MIB);
        assertThat(stats.backEnd()).isEqualTo(setup().mmap() ? Platform.NATIVE_BACK_END : "arena");
        if (setup().cached() && !usesOneCache()) {
            assertThat(stats.cachedBytes()).isPositive();
        } else if (setup().cached()) {
            assertThat(stats.cacheMisses()).isBetween(1L, 25L);
            assertThat(stats.cachedBytes()).isBetween(BLOCK, 32 * BLOCK);
            assertThat(stats.cacheOccupancy()).isEqualTo(stats.cachedBytes() / (32.0 * BLOCK));
            assertThat(stats.evictions()).isEqualTo(70 + (before.cachedBytes() - stats.cachedBytes()) / BLOCK);
        } else {
            assertThat(stats.cacheMisses()).isEqualTo(100);
            assertThat(stats.cachedBytes()).isZero();
            assertThat(stats.cacheOccupancy()).isZero();
            assertThat(stats.evictions()).isZero();
        }
    }

    @Test
    default void totalsSurviveTheCachesThatCountedThem() throws Exception {
        Client client = open();
        start(() -> client.allocate(50)).join().forEach(Block::free);
        client.allocate(50).forEach(Block::free);
        PoolStats before = client.stats();

        client.letGo();
        new ManualClock(client.pool).advance(PoolTest.DELAY);

        PoolStats after = client.stats();
        assertThat(after.allocations()).isEqualTo(100);
        assertThat(after.cacheMisses()).isEqualTo(before.cacheMisses());
        assertThat(after.evictions()).isEqualTo(before.evictions());
    }

    @Test
    default void theCacheSizeCanBeChangedWhileBlocksAreLive() {
        Client client = open();
        for (int slots : new int[] {500, 3, 0, 1, 77}) {
            List<Block> blocks = client.allocate(1000);
            client.pool.setCacheSize(slots);

            blocks.forEach(Block::free);

            assertThat(client.stats().cacheSize()).isEqualTo(slots);
            long cached = client.stats().cachedBytes() / BLOCK;
            assertThat(cached).isBetween(usesOneCache() ? slots / 2L : 0, usesOneCache() ? slots : 8L * slots);
        }
    }
}
