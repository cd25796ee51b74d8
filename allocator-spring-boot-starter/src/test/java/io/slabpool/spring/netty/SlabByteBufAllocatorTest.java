package io.slabpool.spring.netty;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIndexOutOfBoundsException;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.mockito.Mockito.mock;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.util.IllegalReferenceCountException;
import io.netty.util.concurrent.DefaultEventExecutor;
import io.netty.util.concurrent.EventExecutor;
import io.slabpool.Pool;
import io.slabpool.VariablePool;
import io.slabpool.spring.Jvm;
import io.slabpool.spring.ReactiveApp;
import java.io.ByteArrayInputStream;
import java.io.OutputStream;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SlabByteBufAllocatorTest {

    private static final int MAX_SIZE = 1 << 20;

    private final VariablePool pool =
            VariablePool.builder("net").maxSize(MAX_SIZE).wipeOnFree(true).build();
    private final SlabByteBufAllocator allocator = new SlabByteBufAllocator(pool);
    private final EventExecutor loop = new DefaultEventExecutor();

    @AfterEach
    void noBlockIsLeft() {
        loop.shutdownGracefully(0, 0, TimeUnit.SECONDS).syncUninterruptibly();
        try (pool) {
            assertThat(pool.stats().liveBlocks()).isZero();
            assertThat(pool.stats().rejectedHandles()).isZero();
            assertThat(allocator.held().estimate()).isZero();
        }
    }

    @Test
    void aDirectBufferIsABlockOfThePool() {
        ByteBuf buffer = allocator.buffer(5000).writeByte(42);

        long offset = buffer.memoryAddress() - pool.memory().address();
        assertThat(pool.memory().get(ValueLayout.JAVA_BYTE, offset)).isEqualTo((byte) 42);
        assertThat(pool.stats().liveBlocks()).isEqualTo(1);
        assertThat(allocator.metric().usedDirectMemory()).isGreaterThanOrEqualTo(5000);
        assertThat(buffer.alloc()).isSameAs(allocator);
        buffer.release();
    }

    @Test
    void theLargestBufferFollowsThePoolsLimit() {
        pool.setMaxSize(2 * MAX_SIZE);
        allocator.directBuffer(MAX_SIZE + 1).release();
        assertThat(allocator.fallbacks()).isZero();

        pool.setMaxSize(MAX_SIZE / 2);
        allocator.directBuffer(MAX_SIZE).release();
        assertThat(allocator.fallbacks()).isOne();
        assertThat(pool.stats().exhaustions()).isZero();
    }

    @ParameterizedTest
    @ValueSource(ints = {256, 4096, 16_384, 65_536})
    void theBytesHeldAreEstimatedThroughGrowthAndRelease(int size) {
        int total = 32 << 20;
        try (VariablePool large = VariablePool.builder("large").build()) {
            SlabByteBufAllocator onLarge = new SlabByteBufAllocator(large);
            var buffers = Stream.generate(() -> onLarge.directBuffer(size))
                    .limit(total / size)
                    .toList();
            assertThat(onLarge.held().estimate()).isCloseTo(total, withinPercentage(20));

            buffers.forEach(buffer -> buffer.capacity(2 * size));
            assertThat(onLarge.held().estimate()).isCloseTo(2L * total, withinPercentage(20));

            buffers.forEach(ByteBuf::release);
            assertThat(onLarge.held().estimate()).isZero();
        }
    }

    @Test
    void heapBuffersAndEmptyOnesTakeNoBlock() {
        ByteBuf heap = allocator.heapBuffer(100);
        ByteBuf empty = allocator.directBuffer(0);

        assertThat(heap.hasArray()).isTrue();
        assertThat(allocator.metric().usedHeapMemory()).isPositive();
        assertThat(pool.stats().allocations()).isZero();
        assertThat(empty.writeLong(7).readLong()).isEqualTo(7);
        assertThat(pool.stats().liveBlocks()).isEqualTo(1);
        assertThat(allocator.fallbacks()).isZero();
        heap.release();
        empty.release();
    }

    @Test
    void theBlockLivesUntilItsLastSliceIsReleased() {
        ByteBuf buffer = allocator.directBuffer(64).writeLong(7);
        ByteBuf slice = buffer.retainedSlice();

        assertThat(buffer.release()).isFalse();
        assertThat(slice.readLong()).isEqualTo(7);
        assertThat(slice.release()).isTrue();
    }

    @Test
    void aReleasedBufferRefusesEveryUse() {
        ByteBuf live = allocator.directBuffer(64);
        ByteBuf buffer = allocator.directBuffer(64).writeLong(7);
        buffer.release();

        Stream.<Runnable>of(
                        buffer::release,
                        buffer::retain,
                        buffer::readLong,
                        buffer::memoryAddress,
                        buffer::nioBuffer,
                        () -> buffer.capacity(100),
                        () -> live.setBytes(0, buffer, 0, 8),
                        () -> live.getBytes(0, buffer, 0, 8))
                .forEach(use -> assertThatExceptionOfType(IllegalReferenceCountException.class)
                        .isThrownBy(use::run));
        live.release();
    }

    @Test
    void aSliceOfABufferThatHasShrunkReachesNoOtherBlock() {
        ByteBuf buffer = allocator.directBuffer(4096);
        ByteBuf slice = buffer.slice(1000, 100).clear();
        buffer.capacity(16);

        assertThatIndexOutOfBoundsException().isThrownBy(() -> slice.writeLong(1));
        buffer.release();
    }

    @Test
    void streamsAndChannelsReachNoOtherBlock() {
        ByteBuf buffer = allocator.directBuffer(64);
        FileChannel channel = mock();

        Stream.<ThrowingCallable>of(
                        () -> buffer.setBytes(60, new ByteArrayInputStream(new byte[8]), 8),
                        () -> buffer.getBytes(60, OutputStream.nullOutputStream(), 8),
                        () -> buffer.setBytes(60, channel, 8),
                        () -> buffer.setBytes(-1, channel, 0, 8),
                        () -> buffer.getBytes(60, channel, 8),
                        () -> buffer.getBytes(-1, channel, 0, 8))
                .forEach(call -> assertThatIndexOutOfBoundsException().isThrownBy(call));
        buffer.release();
    }

    @Test
    void nettyServesAtTheLimitAndIsCounted() {
        long[] everything = LongStream.generate(() -> pool.tryAllocate(1024))
                .takeWhile(handle -> handle != Pool.NONE)
                .toArray();

        ByteBuf buffer = allocator.directBuffer(1024);

        assertThat(buffer.isDirect()).isTrue();
        assertThat(allocator.fallbacks()).isEqualTo(1);
        buffer.release();
        LongStream.of(everything).forEach(pool::free);
    }

    @Test
    void nettyServesAboveMaxSizeAndOnceThePoolIsClosed() {
        ByteBuf before = allocator.directBuffer(8).writeLong(7);
        allocator.directBuffer(MAX_SIZE + 1).release();
        pool.close();
        allocator.directBuffer(64).release();

        assertThat(before.writeZero(5000).readLong()).isEqualTo(7);
        assertThat(allocator.fallbacks()).isEqualTo(3);
        before.release();
    }

    @Test
    void aBufferOutgrowsThePoolAndComesBackWithItsBytes() {
        byte[] content = ReactiveApp.content(3 * MAX_SIZE, 1);
        ByteBuf buffer = allocator.directBuffer(1);
        for (int at = 0; at < content.length; at += 1024) {
            buffer.writeBytes(content, at, 1024);
        }
        assertThat(ByteBufUtil.getBytes(buffer)).isEqualTo(content);
        assertThat(buffer.memoryAddress())
                .isEqualTo(MemorySegment.ofBuffer(buffer.nioBuffer()).address());
        assertThat(pool.stats().liveBlocks()).isZero();

        buffer.capacity(1000);

        assertThat(ByteBufUtil.getBytes(buffer)).isEqualTo(ReactiveApp.content(1000, 1));
        assertThat(pool.stats().liveBlocks()).isEqualTo(1);
        buffer.release();
    }

    @Test
    void blocksBeyondTheReachOfOneByteBufferWork() {
        try (VariablePool large =
                VariablePool.builder("large").maxSize(6L << 30).build()) {
            SlabByteBufAllocator onLarge = new SlabByteBufAllocator(large);
            List<ByteBuf> buffers = IntStream.of(900 << 20, 1900 << 20, 900 << 20, 900 << 20, 64)
                    .mapToObj(onLarge::directBuffer)
                    .toList();
            for (ByteBuf buffer : buffers) {
                int last = buffer.capacity() - 1;
                long offset = buffer.setByte(last, 42).memoryAddress()
                        - large.memory().address();
                assertThat(large.memory().get(ValueLayout.JAVA_BYTE, offset + last))
                        .isEqualTo((byte) 42);
                assertThat(buffer.internalNioBuffer(last, 1).get()).isEqualTo((byte) 42);
            }
            assertThat(large.stats().liveBlocks()).isEqualTo(5);
            buffers.forEach(ByteBuf::release);
        }
    }

    @Test
    void aBlockIsNeverLargerThanAByteBufferCanBe() {
        try (VariablePool large =
                VariablePool.builder("large").maxSize(6L << 30).build()) {
            SlabByteBufAllocator onLarge = new SlabByteBufAllocator(large);
            long small = onLarge.tryAllocate(64);

            assertThat(onLarge.tryAllocate(Integer.MAX_VALUE - 7)).isEqualTo(Pool.NONE);
            assertThat(onLarge.tryReallocate(small, Integer.MAX_VALUE)).isEqualTo(Pool.NONE);
            large.free(small);

            ByteBuf buffer = onLarge.directBuffer(64).writeLong(7).capacity(Integer.MAX_VALUE - 8);
            assertThat(buffer.readLong()).isEqualTo(7);
            assertThat(onLarge.fallbacks()).isZero();
            buffer.release();
            assertThat(large.stats().liveBlocks()).isZero();
        }
    }

    @Test
    void aRecycledObjectKeepsNothingOfItsLastUse() throws Exception {
        try (VariablePool other = VariablePool.builder("other").build()) {
            SlabByteBufAllocator[] allocators = {allocator, new SlabByteBufAllocator(other)};
            loop.submit(() -> {
                        for (int i = 0; i < 100; i++) {
                            ByteBuf buffer = allocators[i % 2].directBuffer(16, 100 + i);
                            assertThat(buffer.resetWriterIndex()
                                            .resetReaderIndex()
                                            .writerIndex())
                                    .isZero();
                            assertThat(buffer.maxCapacity()).isEqualTo(100 + i);
                            assertThat(buffer.alloc()).isSameAs(allocators[i % 2]);
                            assertThat(buffer.writeLong(i)
                                            .internalNioBuffer(0, 8)
                                            .getLong())
                                    .isEqualTo(i);
                            buffer.skipBytes(4)
                                    .markReaderIndex()
                                    .markWriterIndex()
                                    .release();
                        }
                    })
                    .get();
            assertThat(other.stats().allocations()).isEqualTo(50);
        }
    }

    @Test
    void buffersHandedBetweenHundredsOfThreadsKeepTheirBytes() throws Exception {
        AtomicReferenceArray<ByteBuf> shelf = new AtomicReferenceArray<>(256);
        List<Future<?>> tasks = new ArrayList<>();
        try (var threads = Executors.newVirtualThreadPerTaskExecutor()) {
            for (int seed = 0; seed < 300; seed++) {
                SplittableRandom random = new SplittableRandom(seed);
                Callable<Object> swaps = Executors.callable(() -> {
                    for (int i = 0; i < 50; i++) {
                        int size = random.nextInt(20_000);
                        ByteBuf buffer = allocator.directBuffer(size / 3).writeBytes(ReactiveApp.content(size, size));
                        checkAndRelease(shelf.getAndSet(random.nextInt(shelf.length()), buffer));
                    }
                });
                tasks.add(seed % 3 == 0 ? loop.submit(swaps) : threads.submit(swaps));
            }
            for (Future<?> task : tasks) {
                task.get();
            }
        }
        IntStream.range(0, shelf.length()).mapToObj(shelf::get).forEach(SlabByteBufAllocatorTest::checkAndRelease);

        assertThat(pool.stats().allocations()).isPositive();
        assertThat(allocator.fallbacks()).isPositive();
    }

    private static void checkAndRelease(ByteBuf buffer) {
        if (buffer != null) {
            int size = buffer.readableBytes();
            assertThat(Arrays.mismatch(ByteBufUtil.getBytes(buffer), ReactiveApp.content(size, size)))
                    .isEqualTo(-1);
            assertThat(buffer.release()).isTrue();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"simple", "advanced", "paranoid"})
    void nettysLeakDetectorReportsABufferThatIsNeverReleased(String level) throws Exception {
        String output =
                Jvm.java(Jvm.CLASS_PATH, Map.of(), "-Dio.netty.leakDetection.level=" + level, Leaker.class.getName());

        assertThat(output).contains("LEAK: ByteBuf.release() was not called", "SlabByteBufAllocator.newDirectBuffer");
    }

    /** Leaks on an event loop, where buffer objects are recycled. */
    static final class Leaker {

        public static void main(String[] args) throws Exception {
            SlabByteBufAllocator allocator =
                    new SlabByteBufAllocator(VariablePool.builder("net").build());
            EventExecutor loop = new DefaultEventExecutor();
            for (int round = 0; round < 5; round++) {
                loop.submit(() -> {
                            for (int i = 0; i < 2000; i++) {
                                allocator.directBuffer(16).release();
                                allocator.directBuffer(16);
                            }
                        })
                        .get();
                System.gc();
                Thread.sleep(100);
            }
            loop.shutdownGracefully(0, 0, TimeUnit.SECONDS).sync();
        }
    }
}
