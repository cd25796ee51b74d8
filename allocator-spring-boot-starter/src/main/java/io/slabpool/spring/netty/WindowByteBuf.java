package io.slabpool.spring.netty;

import io.netty.buffer.AbstractReferenceCountedByteBuf;
import io.netty.buffer.ByteBuf;
import io.slabpool.spring.netty.Windows.Window;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.channels.GatheringByteChannel;
import java.nio.channels.ScatteringByteChannel;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Reads and writes a range of a {@link Window}. The window reaches other blocks too, so every access is checked, except
 * for what Netty does with {@link #memoryAddress}.
 */
abstract class WindowByteBuf extends AbstractReferenceCountedByteBuf {

    private static final ByteBuffer NOWHERE = ByteBuffer.allocate(0);
    private static final int STREAM_CHUNK = 8192;

    private ByteBuffer bytes = NOWHERE;
    private int base;
    private int capacity;
    private long address;

    /** A duplicate of {@link #bytes} with a position of its own. It is kept when the object is recycled. */
    private @Nullable ByteBuffer cursor;

    WindowByteBuf() {
        super(0);
    }

    @SuppressWarnings("ReferenceEquality")
    final void place(Window window, int base, int capacity) {
        if (bytes != window.bytes()) {
            bytes = window.bytes();
            cursor = null;
        }
        this.base = base;
        this.capacity = capacity;
        this.address = window.address() + base;
    }

    final void narrow(int smallerCapacity) {
        capacity = smallerCapacity;
    }

    @Override
    public int capacity() {
        return capacity;
    }

    @Override
    @SuppressWarnings("deprecation")
    public ByteOrder order() {
        return ByteOrder.BIG_ENDIAN;
    }

    @Override
    public @Nullable ByteBuf unwrap() {
        return null;
    }

    @Override
    public boolean isDirect() {
        return true;
    }

    @Override
    public boolean isContiguous() {
        return true;
    }

    @Override
    public boolean hasArray() {
        return false;
    }

    @Override
    public byte[] array() {
        throw new UnsupportedOperationException("A direct buffer has no array");
    }

    @Override
    public int arrayOffset() {
        throw new UnsupportedOperationException("A direct buffer has no array");
    }

    @Override
    public boolean hasMemoryAddress() {
        return true;
    }

    @Override
    public long memoryAddress() {
        ensureAccessible();
        return address;
    }

    /** Netty checks a slice's range against the slice alone, though this buffer may have shrunk since. */
    private int at(int index, int length) {
        return base + Objects.checkFromIndexSize(index, length, capacity);
    }

    @Override
    protected byte _getByte(int index) {
        return bytes.get(at(index, 1));
    }

    @Override
    protected void _setByte(int index, int value) {
        bytes.put(at(index, 1), (byte) value);
    }

    @Override
    protected int _getUnsignedMedium(int index) {
        return (_getShort(index) & 0xFFFF) << 8 | (_getByte(index + 2) & 0xFF);
    }

    @Override
    protected int _getUnsignedMediumLE(int index) {
        return (_getShortLE(index) & 0xFFFF) | (_getByte(index + 2) & 0xFF) << 16;
    }

    @Override
    protected void _setMedium(int index, int value) {
        _setShort(index, value >>> 8);
        _setByte(index + 2, value);
    }

    @Override
    protected void _setMediumLE(int index, int value) {
        _setShortLE(index, value);
        _setByte(index + 2, value >>> 16);
    }

    @Override
    protected short _getShort(int index) {
        return bytes.getShort(at(index, Short.BYTES));
    }

    @Override
    protected short _getShortLE(int index) {
        return Short.reverseBytes(_getShort(index));
    }

    @Override
    protected void _setShort(int index, int value) {
        bytes.putShort(at(index, Short.BYTES), (short) value);
    }

    @Override
    protected void _setShortLE(int index, int value) {
        _setShort(index, Short.reverseBytes((short) value));
    }

    @Override
    protected int _getInt(int index) {
        return bytes.getInt(at(index, Integer.BYTES));
    }

    @Override
    protected int _getIntLE(int index) {
        return Integer.reverseBytes(_getInt(index));
    }

    @Override
    protected void _setInt(int index, int value) {
        bytes.putInt(at(index, Integer.BYTES), value);
    }

    @Override
    protected void _setIntLE(int index, int value) {
        _setInt(index, Integer.reverseBytes(value));
    }

    @Override
    protected long _getLong(int index) {
        return bytes.getLong(at(index, Long.BYTES));
    }

    @Override
    protected long _getLongLE(int index) {
        return Long.reverseBytes(_getLong(index));
    }

    @Override
    protected void _setLong(int index, long value) {
        bytes.putLong(at(index, Long.BYTES), value);
    }

    @Override
    protected void _setLongLE(int index, long value) {
        _setLong(index, Long.reverseBytes(value));
    }

    @Override
    public ByteBuf getBytes(int index, byte[] dst, int dstIndex, int length) {
        checkDstIndex(index, length, dstIndex, dst.length);
        bytes.get(base + index, dst, dstIndex, length);
        return this;
    }

    @Override
    public ByteBuf setBytes(int index, byte[] src, int srcIndex, int length) {
        checkSrcIndex(index, length, srcIndex, src.length);
        bytes.put(base + index, src, srcIndex, length);
        return this;
    }

    @Override
    public ByteBuf getBytes(int index, ByteBuffer dst) {
        int length = dst.remaining();
        checkIndex(index, length);
        dst.put(dst.position(), bytes, base + index, length).position(dst.limit());
        return this;
    }

    @Override
    public ByteBuf setBytes(int index, ByteBuffer src) {
        int length = src.remaining();
        checkIndex(index, length);
        bytes.put(base + index, src, src.position(), length);
        src.position(src.limit());
        return this;
    }

    @Override
    public ByteBuf getBytes(int index, ByteBuf dst, int dstIndex, int length) {
        checkDstIndex(index, length, dstIndex, dst.capacity());
        if (dst instanceof WindowByteBuf) {
            dst.setBytes(dstIndex, this, index, length);
        } else if (dst.hasArray()) {
            getBytes(index, dst.array(), dst.arrayOffset() + dstIndex, length);
        } else {
            dst.setBytes(dstIndex, nioBuffer(index, length));
        }
        return this;
    }

    @Override
    public ByteBuf setBytes(int index, ByteBuf src, int srcIndex, int length) {
        checkSrcIndex(index, length, srcIndex, src.capacity());
        if (src instanceof WindowByteBuf other) {
            other.ensureAccessible();
            bytes.put(base + index, other.bytes, other.base + srcIndex, length);
        } else if (src.hasArray()) {
            setBytes(index, src.array(), src.arrayOffset() + srcIndex, length);
        } else if (src.nioBufferCount() == 1) {
            setBytes(index, src.nioBuffer(srcIndex, length));
        } else {
            src.getBytes(srcIndex, this, index, length);
        }
        return this;
    }

    @Override
    public ByteBuf getBytes(int index, OutputStream out, int length) throws IOException {
        checkIndex(index, length);
        byte[] chunk = new byte[Math.min(length, STREAM_CHUNK)];
        for (int done = 0; done < length; ) {
            int part = Math.min(chunk.length, length - done);
            getBytes(index + done, chunk, 0, part);
            out.write(chunk, 0, part);
            done += part;
        }
        return this;
    }

    /** Reads once, as Netty's buffers do: a second read could block although bytes have arrived. */
    @Override
    public int setBytes(int index, InputStream in, int length) throws IOException {
        checkIndex(index, length);
        byte[] chunk = new byte[length];
        int read = in.read(chunk, 0, length);
        if (read > 0) {
            setBytes(index, chunk, 0, read);
        }
        return read;
    }

    @Override
    public int getBytes(int index, GatheringByteChannel out, int length) throws IOException {
        return out.write(nioBuffer(index, length)); // not the cursor: any number of threads may read at once
    }

    @Override
    public int getBytes(int index, FileChannel out, long position, int length) throws IOException {
        return out.write(nioBuffer(index, length), position);
    }

    @Override
    public int setBytes(int index, ScatteringByteChannel in, int length) throws IOException {
        try {
            return in.read(internalNioBuffer(index, length));
        } catch (ClosedChannelException e) {
            return -1;
        }
    }

    @Override
    public int setBytes(int index, FileChannel in, long position, int length) throws IOException {
        try {
            return in.read(internalNioBuffer(index, length), position);
        } catch (ClosedChannelException e) {
            return -1;
        }
    }

    @Override
    public ByteBuf copy(int index, int length) {
        checkIndex(index, length);
        return alloc().directBuffer(length, maxCapacity()).writeBytes(this, index, length);
    }

    @Override
    public int nioBufferCount() {
        return 1;
    }

    @Override
    public ByteBuffer nioBuffer(int index, int length) {
        checkIndex(index, length);
        return bytes.slice(base + index, length);
    }

    @Override
    public ByteBuffer[] nioBuffers(int index, int length) {
        return new ByteBuffer[] {nioBuffer(index, length)};
    }

    @Override
    public ByteBuffer internalNioBuffer(int index, int length) {
        checkIndex(index, length);
        ByteBuffer view = cursor;
        if (view == null) {
            view = bytes.duplicate();
            cursor = view;
        }
        return view.order(ByteOrder.BIG_ENDIAN).limit(base + index + length).position(base + index);
    }
}
