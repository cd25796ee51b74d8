package io.slabpool.spring.caching;

import io.slabpool.Store;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;

/** The bytes of one key, while they are written or read. Whatever is written says where it ends. */
final class KeyBytes {

    private static final VarHandle LONG = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);

    private byte[] bytes;
    private int position;

    KeyBytes(byte[] bytes) {
        this.bytes = bytes;
    }

    boolean isTooLong() {
        return position > Store.MAX_KEY_LENGTH;
    }

    byte[] toArray() {
        return position == bytes.length ? bytes : Arrays.copyOf(bytes, position);
    }

    KeyBytes putByte(int value) {
        reserve(1);
        bytes[position++] = (byte) value;
        return this;
    }

    int getByte() {
        return Byte.toUnsignedInt(bytes[position++]);
    }

    KeyBytes putLong(long value) {
        reserve(Long.BYTES);
        LONG.set(bytes, position, value);
        position += Long.BYTES;
        return this;
    }

    long getLong() {
        position += Long.BYTES;
        return (long) LONG.get(bytes, position - Long.BYTES);
    }

    /** Takes a byte for every seven bits, so small numbers that are not negative are short. */
    KeyBytes putInt(int value) {
        int left = value;
        for (; left >>> 7 != 0; left >>>= 7) {
            putByte(left | 0x80);
        }
        return putByte(left);
    }

    int getInt() {
        int value = 0;
        for (int shift = 0, next = 0x80; next >= 0x80; shift += 7) {
            next = getByte();
            value |= (next & 0x7F) << shift;
        }
        return value;
    }

    /** Takes a byte for each ASCII character. Unlike a charset, it keeps half a surrogate pair. */
    KeyBytes putString(String text) {
        putInt(text.length());
        for (int index = 0; index < text.length() && !isTooLong(); index++) {
            putInt(text.charAt(index));
        }
        return this;
    }

    String getString() {
        char[] text = new char[getInt()];
        for (int index = 0; index < text.length; index++) {
            text[index] = (char) getInt();
        }
        return new String(text);
    }

    KeyBytes putArray(byte[] array) {
        putInt(array.length);
        for (int index = 0; index < array.length && !isTooLong(); index++) {
            putByte(array[index]);
        }
        return this;
    }

    byte[] getArray() {
        int length = getInt();
        position += length;
        return Arrays.copyOfRange(bytes, position - length, position);
    }

    private void reserve(int more) {
        if (bytes.length - position < more) {
            bytes = Arrays.copyOf(bytes, 2 * (position + more));
        }
    }
}
