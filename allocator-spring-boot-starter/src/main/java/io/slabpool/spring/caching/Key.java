package io.slabpool.spring.caching;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** What a store knows an application's key as. The bytes mean that key until this is closed, once. */
class Key implements AutoCloseable {

    final byte[] bytes;

    Key(byte[] bytes) {
        this.bytes = bytes;
    }

    /** Returns this key, which must then be closed once more. */
    Key share() {
        return this;
    }

    @Override
    public void close() {}

    @Override
    public final boolean equals(@Nullable Object other) {
        return other instanceof Key key && Arrays.equals(bytes, key.bytes);
    }

    @Override
    public final int hashCode() {
        return Arrays.hashCode(bytes);
    }
}
