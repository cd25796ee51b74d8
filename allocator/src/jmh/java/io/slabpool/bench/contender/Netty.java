package io.slabpool.bench.contender;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import java.util.List;

/** Either of Netty's allocators, written through its own buffer type. */
final class Netty extends Buffers<ByteBuf> {

    /** Left alone, Netty does without {@code Unsafe} on Java 25, and without thread-local magazines in a small heap. */
    static final List<String> JVM_ARGUMENTS = List.of(
            "--add-opens=java.base/java.nio=ALL-UNNAMED",
            "--add-opens=java.base/jdk.internal.misc=ALL-UNNAMED",
            "-Dio.netty.noUnsafe=false",
            "-Dio.netty.tryReflectionSetAccessible=true",
            "-Dio.netty.allocator.lowMemory=false",
            "-Dio.netty.buffer.checkAccessible=false",
            "-Dio.netty.buffer.checkBounds=false",
            "-Dio.netty.leakDetection.level=disabled",
            "-Dio.netty.jfr.enabled=false");

    private final ByteBufAllocator allocator;

    Netty(ByteBufAllocator allocator) {
        this.allocator = allocator;
    }

    @Override
    ByteBuf allocateAndWrite(int size, long value) {
        return allocator.directBuffer(size, size).setLongLE(0, value);
    }

    @Override
    void free(ByteBuf buffer) {
        buffer.release();
    }
}
