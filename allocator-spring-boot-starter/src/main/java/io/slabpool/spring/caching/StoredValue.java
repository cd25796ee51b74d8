package io.slabpool.spring.caching;

import io.slabpool.Movable;
import io.slabpool.spring.caching.Codec.Encoded;
import io.slabpool.spring.caching.Codec.Format;
import org.jspecify.annotations.Nullable;

/**
 * What Caffeine holds in place of a value. A block belongs to one value for life, and is not freed while it is being
 * read, so a reader that races with an eviction gets these bytes or none.
 *
 * @param weight the bytes that it counts for
 */
record StoredValue(Format format, Movable block, int weight) {

    /** Returns a copy of the bytes, or null if the value has left its cache. */
    @Nullable
    Encoded read() {
        try {
            return new Encoded(format, block.toByteArray());
        } catch (IllegalStateException closed) {
            return null;
        }
    }
}
