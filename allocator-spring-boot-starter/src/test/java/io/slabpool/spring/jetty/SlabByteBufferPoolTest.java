package io.slabpool.spring.jetty;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.slabpool.VariablePool;
import org.eclipse.jetty.io.ArrayByteBufferPool;
import org.eclipse.jetty.io.ByteBufferPool;
import org.eclipse.jetty.io.RetainableByteBuffer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SlabByteBufferPoolTest {

    @AutoClose
    private final VariablePool pool =
            VariablePool.builder("http").maxSize(1 << 20).build();

    private final ByteBufferPool buffers = new SlabByteBufferPool(pool, new ArrayByteBufferPool());

    @Test
    void aDirectBufferIsAnEmptyBlockOfThePool() {
        RetainableByteBuffer buffer = buffers.acquire(5000, true);

        assertThat(buffer.isDirect()).isTrue();
        assertThat(buffer.isEmpty()).isTrue();
        assertThat(buffer.space()).isEqualTo(5000);
        assertThat(pool.stats().liveBlocks()).isEqualTo(1);
        assertThat(buffer.release()).isTrue();
        assertThat(pool.stats().liveBlocks()).isZero();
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
    void jettyServesOnceThePoolIsClosed() {
        pool.close();

        assertThat(buffers.acquire(4096, true).isDirect()).isTrue();
    }
}
