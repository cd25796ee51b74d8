package io.slabpool;

import static io.slabpool.Bytes.KIB;
import static io.slabpool.Bytes.MIB;
import static io.slabpool.Bytes.assertFilled;
import static io.slabpool.Pool.NONE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slabpool.Client.Block;
import java.lang.foreign.MemorySegment;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;

/** Handles are checked: always, and by every call that takes one. */
interface HandleContract extends Contract {

    private static void assertRejected(Client client, long handle) {
        PoolStats before = client.stats();
        List<ThrowingCallable> calls = List.of(
                () -> client.free(handle), () -> client.pool.segment(handle), () -> client.pool.relocate(handle));
        for (ThrowingCallable call : calls) {
            assertThatExceptionOfType(InvalidHandleException.class)
                    .isThrownBy(call)
                    .withMessageContainingAll("'subject'", Long.toHexString(handle));
        }
        PoolStats after = client.stats();
        assertThat(after.rejectedHandles()).isEqualTo(before.rejectedHandles() + calls.size());
        assertThat(after).hasToString(before.toString());
    }

    @Test
    default void offsetLocatesTheBlockInMemory() {
        Client client = open(200, _ -> {});
        MemorySegment memory = client.pool.memory();

        assertThat(memory.byteSize())
                .isEqualTo(
                        !setup().mmap() || !Platform.sparesAddresses()
                                ? MIB
                                : client.pool instanceof VariablePool ? 8 * MIB : 2 * MIB);
        for (Block block : client.allocate(2000)) {
            assertThat(block.handle()).isNotEqualTo(NONE);
            assertThat(memory.address() + client.pool.offset(block.handle()))
                    .isEqualTo(block.bytes().address());
        }
    }

    @Test
    default void aSecondFreeIsRejectedAtEveryLeakLevelAndTheNextTwoBlocksDiffer() {
        for (LeakDetection level : LeakDetection.values()) {
            Client client = open(BLOCK, builder -> builder.leakDetection(level));
            Block block = client.allocate();
            block.free();

            assertRejected(client, block.handle());

            assertThat(client.allocate().bytes()).isNotEqualTo(client.allocate().bytes());
        }
    }

    @Test
    default void aStaleHandleCannotTouchTheSlotsNewOwner() {
        Client client = open(BLOCK, builder -> builder.wipeOnFree(true));
        Block a = client.allocate();
        a.free();
        Block b = client.allocate();
        b.bytes().fill((byte) 7);
        assertThat(b.bytes()).isEqualTo(a.bytes());

        assertRejected(client, a.handle());

        assertFilled(client.pool.segment(b.handle()), 7);
    }

    @Test
    default void withFullLeakDetectionTheErrorShowsWhereTheBlockWasFirstFreed() {
        Client client = open(BLOCK, builder -> builder.leakDetection(LeakDetection.FULL));
        long a = allocateHere(client);
        freeHere(client, a);
        client.allocate();

        assertThatThrownBy(() -> client.free(a))
                .hasMessageMatching("(?s).*first freed.*freeHere.*was allocated.*allocateHere.*");
    }

    private static long allocateHere(Client client) {
        return client.allocate().handle();
    }

    private static void freeHere(Client client, long handle) {
        client.free(handle);
    }

    @Test
    default void aMadeUpHandleIsRejected() {
        Client client = open();
        long real = client.allocate(2).getFirst().handle();

        LongStream.of(NONE, 1, -1, Long.MIN_VALUE, Long.MAX_VALUE, real + 1, real - 1)
                .forEach(handle -> assertRejected(client, handle));
        new Random(2).longs(10).forEach(handle -> assertRejected(client, handle));
        IntStream.range(0, Long.SIZE).forEach(bit -> assertRejected(client, real ^ (1L << bit)));
    }

    @Test
    default void aHandleOfAnIdenticalPoolIsRejected() {
        Client client = open();
        Client twin = open();
        client.allocate();

        assertRejected(client, twin.allocate().handle());
    }

    @Test
    default void oldHandlesStayInvalidWhenTheirSlabIsReleasedAndReused() {
        Client client = open();
        Set<Long> seen = new HashSet<>();
        for (int round = 0; round < 10; round++) {
            List<Block> blocks = client.allocate(1500);
            assertThat(blocks.stream().filter(block -> !seen.add(block.handle())))
                    .as("repeated handles")
                    .isEmpty();

            blocks.forEach(Block::free);
            client.trim();
            assertRejected(client, blocks.getFirst().handle());
        }
    }

    @Test
    default void handlesAreStillCheckedAfterClose() {
        Client client = open();
        Block block = client.allocate();
        client.pool.close();

        assertThat(client.pool.segment(block.handle())).isEqualTo(block.bytes());
        assertThat(client.pool.relocate(block.handle())).isEqualTo(block.handle());
        block.free();
        assertRejected(client, block.handle());
    }

    @Test
    default void relocateMovesTheBytesToADenserSlabAndInvalidatesTheOldHandle() {
        Client client = open(BLOCK, builder -> builder.slabSize(64 * KIB).wipeOnFree(true));
        List<Block> blocks = client.allocate(2048);
        blocks.subList(700, 2047).forEach(Block::free);
        client.trim();
        Block lonely = blocks.getLast();
        lonely.bytes().fill((byte) 7);
        PoolStats before = client.stats();

        long moved = client.pool.relocate(lonely.handle());

        assertThat(client.pool.offset(moved)).isLessThan(64 * KIB);
        assertFilled(client.pool.segment(moved), 7);
        assertFilled(lonely.bytes(), 0);
        assertRejected(client, lonely.handle());
        PoolStats after = client.stats();
        assertThat(after.relocations()).isOne();
        assertThat(after.cachedBytes()).as("the caches are bypassed").isZero();
        assertThat(after.allocations()).isEqualTo(before.allocations());
        assertThat(client.pool.relocate(moved)).isEqualTo(moved);
        client.free(moved);
    }

    @Test
    default void relocateInAFullPoolReturnsTheSameHandle() {
        Client client = openFor(2000);

        for (Block block : client.allocate(2000)) {
            assertThat(client.pool.relocate(block.handle())).isEqualTo(block.handle());
        }
        assertThat(client.stats().relocations()).isZero();
        assertThat(client.stats().exhaustions()).isZero();
    }
}
