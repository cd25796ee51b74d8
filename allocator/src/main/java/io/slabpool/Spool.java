package io.slabpool;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.util.Objects.checkFromIndexSize;
import static java.util.Objects.requireNonNull;

import io.slabpool.stream.SpoolBlocks;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.channels.Channel;
import java.nio.channels.IllegalBlockingModeException;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.SelectableChannel;
import java.nio.channels.WritableByteChannel;
import java.time.Duration;

/**
 * Bytes of a length that is not known in advance, held in a chain of blocks until {@link #close}. Nothing is copied as
 * it grows, and an empty spool takes no room.
 *
 * {@snippet :
 * try (Spool body = io.spool(10 << 20)) {
 *     request.getInputStream().transferTo(body.outputStream());
 *     store(body.inputStream(), body.size());
 * }
 * }
 *
 * <p>Adding bytes throws {@link SpoolOverflowException} beyond the spool's limit, {@link PoolExhaustedException} if the
 * pool has no room, and {@link InterruptedIOException} if the thread is interrupted while it waits for room. The spool
 * then keeps what it held, and must still be closed. One that is dropped unclosed is a leak: it may be {@linkplain
 * LeakDetection reported}, and its blocks are never reused.
 *
 * <p>A spool is thread-safe: writers take turns, any number of threads may read meanwhile, and any thread may close it.
 * Each stream is for one thread at a time.
 */
public final class Spool implements AutoCloseable {

    private final String poolName;
    private final long maxSize;
    private final SpoolBlocks blocks;

    /** Its monitor is held by the one thread that may add bytes. */
    private final SpoolBlocks.Cursor end;

    /** Written after the bytes that it counts, which publishes them to readers. */
    private volatile long size;

    Spool(DefaultVariablePool pool, long maxSize, Duration timeout) {
        requireNonNull(timeout, "timeout");
        if (maxSize < 0) {
            throw new IllegalArgumentException("Pool '" + pool.name() + "' cannot make a spool of at most " + maxSize
                    + " bytes: the limit must be 0 or more");
        }
        pool.admission.checkOpen();
        this.poolName = pool.name();
        this.maxSize = maxSize;
        this.blocks = new SpoolBlocks(pool, maxSize, timeout);
        this.end = blocks.new Cursor();
    }

    /** Returns how many bytes have been added. */
    public long size() {
        return size;
    }

    /**
     * Returns a new stream that adds to the end. A write adds all of its bytes or none, and needs no flush. Closing the
     * stream does not close the spool.
     *
     * @throws IllegalStateException if the spool is closed
     */
    public OutputStream outputStream() {
        checkNotClosed();
        return new Output();
    }

    /**
     * Returns a new stream that reads from the start. It ends at the last byte added so far, and supports {@code mark}.
     * Closing the stream does not close the spool.
     *
     * @throws IllegalStateException if the spool is closed
     */
    public InputStream inputStream() {
        checkNotClosed();
        return new Input();
    }

    /**
     * Reads a channel to its end, straight into the spool's blocks, and returns how many bytes that added. The channel
     * stays open. If this fails, the spool holds all that was read, except for the one byte that proved an overflow.
     *
     * @throws IllegalBlockingModeException if the channel is in non-blocking mode
     * @throws IOException if the channel fails, or the spool is closed
     */
    public long transferFrom(ReadableByteChannel source) throws IOException {
        checkBlocking(requireNonNull(source, "source"));
        blocks.enter();
        try {
            synchronized (end) {
                long before = size;
                while (readOnce(source)) {
                    blocks.checkOpen();
                }
                return size - before;
            }
        } finally {
            blocks.leave();
        }
    }

    /** Returns false at the channel's end. A block is added only once a byte has come that needs it. */
    private boolean readOnce(ReadableByteChannel source) throws IOException {
        long position = size;
        if (position < maxSize && (position < blocks.capacity() || blocks.endsOnTheHeap())) {
            blocks.reserve(position + 1);
            int count =
                    moved(source.read(end.slice(position, maxSize - position).asByteBuffer()));
            size = position + Math.max(count, 0);
            return count >= 0;
        }
        ByteBuffer next = ByteBuffer.allocate(1);
        int count = moved(source.read(next));
        checkFits(count);
        if (count > 0) {
            keep(next.get(0), position);
        }
        return count >= 0;
    }

    /** The byte has left its channel, so it is kept even if this throws. */
    private void keep(byte value, long position) throws IOException {
        try {
            blocks.reserve(position + 1);
        } finally {
            if (position == blocks.capacity()) {
                blocks.addByteOnTheHeap();
            }
            end.slice(position, 1).set(JAVA_BYTE, 0, value);
            size = position + 1;
        }
    }

    /**
     * Writes all the bytes added so far to a channel, straight from the spool's blocks, and returns how many they were.
     * The spool keeps them, and the channel stays open.
     *
     * @throws IllegalBlockingModeException if the channel is in non-blocking mode
     * @throws IOException if the channel fails, or the spool is closed
     */
    public long transferTo(WritableByteChannel target) throws IOException {
        checkBlocking(requireNonNull(target, "target"));
        blocks.enter();
        try {
            SpoolBlocks.Cursor cursor = blocks.new Cursor();
            long total = size;
            for (long sent = 0; sent < total; ) {
                blocks.checkOpen();
                sent += moved(target.write(
                        cursor.slice(sent, total - sent).asReadOnly().asByteBuffer()));
            }
            return total;
        } finally {
            blocks.leave();
        }
    }

    /**
     * Frees the blocks, after which the streams throw {@link IOException}. If another thread is in a read, a write or a
     * transfer, this returns at once, and the blocks are freed when that call ends. A wait for room ends at once.
     * Closing again does nothing.
     */
    @Override
    public void close() {
        blocks.close();
    }

    @Override
    public String toString() {
        return "Spool[" + size + " of at most " + maxSize + " bytes in pool '" + poolName + "']";
    }

    private void append(byte[] bytes, int offset, int length) throws IOException {
        blocks.enter();
        try {
            synchronized (end) {
                checkFits(length);
                long start = size;
                blocks.reserve(start + length);
                blocks.checkOpen(); // it may have waited
                for (int done = 0; done < length; ) {
                    MemorySegment room = end.slice(start + done, length - done);
                    int count = (int) room.byteSize();
                    MemorySegment.copy(bytes, offset + done, room, JAVA_BYTE, 0, count);
                    done += count;
                }
                size = start + length;
            }
        } finally {
            blocks.leave();
        }
    }

    private void checkFits(int more) {
        if (more > maxSize - size) {
            throw new SpoolOverflowException(poolName, maxSize, size + more);
        }
    }

    private void checkNotClosed() {
        if (blocks.isClosed()) {
            throw new IllegalStateException(blocks.closedMessage());
        }
    }

    private void checkStream(boolean closed) throws IOException {
        blocks.checkOpen();
        if (closed) {
            throw new IOException("This stream is closed. Its spool is not, and can give a new one");
        }
    }

    /** Passes a channel's count on. One that moves nothing is tried again, so an interrupt must be able to end that. */
    private static int moved(int count) throws InterruptedIOException {
        if (count == 0 && Thread.currentThread().isInterrupted()) {
            throw new InterruptedIOException("Interrupted while a channel was moving no bytes");
        }
        return count;
    }

    private static void checkBlocking(Channel channel) {
        if (channel instanceof SelectableChannel selectable && !selectable.isBlocking()) {
            throw new IllegalBlockingModeException();
        }
    }

    private final class Output extends OutputStream {
        private final byte[] single = new byte[1];
        private boolean closed;

        @Override
        public void write(int value) throws IOException {
            single[0] = (byte) value;
            write(single, 0, 1);
        }

        @Override
        public void write(byte[] bytes, int offset, int length) throws IOException {
            checkFromIndexSize(offset, length, bytes.length);
            checkStream(closed);
            append(bytes, offset, length);
        }

        @Override
        public void close() {
            closed = true;
        }
    }

    private final class Input extends InputStream {
        private final SpoolBlocks.Cursor cursor = blocks.new Cursor();
        private final byte[] single = new byte[1];
        private long position;
        private long mark;
        private boolean closed;

        @Override
        public int read() throws IOException {
            return read(single, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(single[0]);
        }

        @Override
        public int read(byte[] bytes, int offset, int length) throws IOException {
            checkFromIndexSize(offset, length, bytes.length);
            int total = Math.min(length, available());
            blocks.enter();
            try {
                for (int done = 0; done < total; ) {
                    MemorySegment part = cursor.slice(position + done, total - done);
                    int count = (int) part.byteSize();
                    MemorySegment.copy(part, JAVA_BYTE, 0, bytes, offset + done, count);
                    done += count;
                }
            } finally {
                blocks.leave();
            }
            position += total;
            return total == 0 && length > 0 ? -1 : total;
        }

        @Override
        public long skip(long count) throws IOException {
            checkStream(closed);
            long skipped = Math.clamp(count, 0, size - position);
            position += skipped;
            return skipped;
        }

        @Override
        public int available() throws IOException {
            checkStream(closed);
            return (int) Math.min(size - position, Integer.MAX_VALUE);
        }

        @Override
        public boolean markSupported() {
            return true;
        }

        @Override
        public void mark(int readLimit) {
            mark = position;
        }

        @Override
        public void reset() throws IOException {
            checkStream(closed);
            position = mark;
        }

        @Override
        public void close() {
            closed = true;
        }
    }
}
