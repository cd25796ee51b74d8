package io.slabpool.spring.jetty;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.awaitility.Awaitility.await;

import io.slabpool.VariablePool;
import java.nio.Buffer;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.function.Function;
import java.util.stream.Stream;
import org.eclipse.jetty.io.ArrayByteBufferPool;
import org.eclipse.jetty.io.ByteBufferPool;
import org.eclipse.jetty.io.RetainableByteBuffer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class SlabByteBufferPoolTest {

    @AutoClose
    private final VariablePool pool =
            VariablePool.builder("http").maxSize(1 << 20).build();

    private final Loans loans = new Loans(pool);
    private final ByteBufferPool buffers = new SlabByteBufferPool(loans, new ArrayByteBufferPool());

    /** A field, because the JVM may forget a local variable after its last use. */
    private Object kept;

    @Test
    void aDirectBufferIsAnEmptyBlockOfThePool() {
        RetainableByteBuffer buffer = buffers.acquire(5000, true);

        assertThat(buffer.isDirect()).isTrue();
        assertThat(buffer.isEmpty()).isTrue();
        assertThat(buffer.space()).isEqualTo(5000);
        assertThat(pool.stats().liveBlocks()).isEqualTo(1);
        assertThat(loans.openBytes()).isEqualTo(5000);
        assertThat(buffer.release()).isTrue();
        assertThat(pool.stats().liveBlocks()).isZero();
    }

    @Test
    void theLargestBufferFollowsThePoolsLimit() {
        pool.setMaxSize(2 << 20);
        RetainableByteBuffer buffer = buffers.acquire(3 << 19, true);
        assertThat(loans.openBytes()).isEqualTo(3 << 19);
        buffer.release();

        pool.setMaxSize(1 << 19);
        assertThat(loans.lend(1 << 20)).isNull();
        assertThat(loans.wasRefused()).isFalse();
    }

    @Test
    void theBlockLivesUntilItsLastReferenceOrSliceIsReleased() {
        RetainableByteBuffer.Mutable buffer = buffers.acquire(4096, true).put(new byte[4096]);
        buffer.retain();
        RetainableByteBuffer slice = buffer.slice();

        assertThat(buffer.release()).isFalse();
        assertThat(buffer.release()).isFalse();
        assertThat(pool.stats().liveBlocks()).isEqualTo(1);
        assertThat(slice.release()).isTrue();
        assertThat(pool.stats().liveBlocks()).isZero();
    }

    @Test
    void aReleaseTooManyDoesNotReachThePool() {
        RetainableByteBuffer buffer = buffers.acquire(64, true);
        buffer.release();

        assertThatIllegalStateException().isThrownBy(buffer::release);
        assertThat(pool.stats().rejectedHandles()).isZero();
    }

    @ParameterizedTest
    @CsvSource({"4096, false", "0, true", "2000000, true"})
    void jettyServesWhatThePoolNeverCould(int size, boolean direct) {
        RetainableByteBuffer buffer = buffers.acquire(size, direct);

        assertThat(buffer.capacity()).isGreaterThanOrEqualTo(size);
        assertThat(pool.stats().allocations()).isZero();
        buffer.release();
    }

    @Test
    void aBlockIsNeverLargerThanAByteBufferCanBe() {
        try (VariablePool large =
                VariablePool.builder("large").maxSize(6L << 30).build()) {
            Loans onLarge = new Loans(large);
            Loans.Lent largest = onLarge.lend(Integer.MAX_VALUE - 8);

            assertThat(onLarge.lend(Integer.MAX_VALUE - 7)).isNull();
            assertThat(largest.buffer().capacity()).isEqualTo(Integer.MAX_VALUE - 8);
            onLarge.release(largest);
            assertThat(large.stats().liveBlocks()).isZero();
        }
    }

    @Test
    void jettyServesOnceThePoolIsClosed() {
        pool.close();

        assertThat(buffers.acquire(4096, true).isDirect()).isTrue();
    }

    static Stream<Named<Function<ByteBuffer, Buffer>>> views() {
        return Stream.of(
                Named.of("the buffer", buffer -> buffer),
                Named.of("a slice", ByteBuffer::slice),
                Named.of("a duplicate", ByteBuffer::duplicate),
                Named.of(
                        "a read-only slice of a duplicate",
                        buffer -> buffer.duplicate().slice().asReadOnlyBuffer()),
                Named.of("a view as longs", buffer -> buffer.clear().asLongBuffer()));
    }

    @ParameterizedTest
    @MethodSource("views")
    void aDroppedBlockComesBackOnlyWhenItsLastViewHasGone(Function<ByteBuffer, Buffer> view) {
        kept = view.apply(buffers.acquire(4096, true).getByteBuffer());
        buffers.acquire(64, true);

        collectUntilReclaimed(1);
        assertThat(pool.stats().usedBytes()).isEqualTo(4096);

        kept = null;
        collectUntilReclaimed(2);
        assertThat(pool.stats().usedBytes()).isZero();
    }

    @Test
    void aReleasedBufferIsNotTakenFromTheNextOwnerOfItsBlock() {
        buffers.acquire(4096, true).release();
        kept = buffers.acquire(4096, true);
        buffers.acquire(64, true);

        collectUntilReclaimed(1);

        assertThat(pool.stats().usedBytes()).isEqualTo(4096);
        assertThat(pool.stats().rejectedHandles()).isZero();
        assertThat(((RetainableByteBuffer) kept).release()).isTrue();
    }

    @Test
    void aQuietHeapDoesNotLeaveThePoolFull() {
        try (Reclaimer reclaimer = new Reclaimer(loans)) {
            kept = Stream.generate(() -> buffers.acquire(16_384, true))
                    .limit(70)
                    .toList();
            assertThat(pool.stats().exhaustions()).isPositive();
            System.gc(); // into the old generation, where the polling below cannot cause them to be found
            kept = null;

            await().atMost(Duration.ofSeconds(60)).until(() -> pool.stats().usedBytes() == 0);
            assertThat(reclaimer.collections()).isPositive();
        }
    }

    private void collectUntilReclaimed(int blocks) {
        await().atMost(Duration.ofSeconds(30)).until(() -> {
            System.gc();
            loans.reclaim(Duration.ofMillis(100));
            return loans.reclaimedBlocks() >= blocks;
        });
        assertThat(loans.reclaimedBlocks()).isEqualTo(blocks);
    }
}
