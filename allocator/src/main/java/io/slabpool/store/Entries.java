package io.slabpool.store;

import io.slabpool.os.Memory;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/**
 * How one store lays out an entry in a block.
 *
 * <pre>
 * | header | term | key | value | surcharge |
 * </pre>
 *
 * The {@linkplain Expiry term} is there only in a store whose entries expire, and the {@linkplain Surcharges surcharge}
 * only if the {@link Header} says so.
 */
final class Entries {

    private static final VarHandle WORD = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.nativeOrder());

    private final Memory memory;
    private final boolean expire;
    private final int keyStart;

    Entries(Memory memory, boolean expire) {
        this.memory = memory;
        this.expire = expire;
        this.keyStart = Header.BYTES + (expire ? Long.BYTES : 0);
    }

    long sizeOf(long header) {
        return valueStart(header) + Header.valueLength(header) + (Header.hasSurcharge(header) ? Integer.BYTES : 0);
    }

    void write(long block, long header, long term, byte[] key, byte[] value, int surcharge) {
        memory.write(block + keyStart, key);
        if (Header.hasSurcharge(header)) {
            memory.setInt(block + sizeOf(header) - Integer.BYTES, surcharge);
        }
        rewrite(block, header, term, value);
    }

    /** Leaves the key as it is. */
    void rewrite(long block, long header, long term, byte[] value) {
        memory.setLong(block, header);
        if (expire) {
            setTerm(block, term);
        }
        memory.write(block + valueStart(header), value);
    }

    long header(long block) {
        return memory.getLong(block);
    }

    long term(long block) {
        return expire ? memory.getLong(block + Header.BYTES) : Expiry.ENDLESS;
    }

    void setTerm(long block, long term) {
        memory.setLong(block + Header.BYTES, term);
    }

    boolean hasExpired(long block, long now) {
        return Expiry.deadlineOf(term(block)) <= now;
    }

    boolean hasKey(long block, long header, byte[] key) {
        if (Header.keyLength(header) != key.length) {
            return false;
        }
        long start = block + keyStart;
        long difference = 0;
        if (key.length < Long.BYTES) {
            for (int at = 0; at < key.length; at++) {
                difference |= memory.getByte(start + at) ^ key[at];
            }
            return difference == 0;
        }
        int last = key.length - Long.BYTES;
        for (int at = 0; at < last; at += Long.BYTES) {
            difference |= memory.getLong(start + at) ^ (long) WORD.get(key, at);
        }
        return (difference | (memory.getLong(start + last) ^ (long) WORD.get(key, last))) == 0;
    }

    byte[] key(long block, long header) {
        return memory.read(block + keyStart, Header.keyLength(header));
    }

    byte[] value(long block, long header) {
        return memory.read(block + valueStart(header), Header.valueLength(header));
    }

    int surcharge(long block, long header) {
        return Header.hasSurcharge(header) ? memory.getInt(block + sizeOf(header) - Integer.BYTES) : 0;
    }

    long valueStart(long header) {
        return (long) keyStart + Header.keyLength(header);
    }
}
