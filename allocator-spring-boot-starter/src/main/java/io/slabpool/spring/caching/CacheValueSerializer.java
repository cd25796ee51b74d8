package io.slabpool.spring.caching;

import java.io.IOException;

/**
 * Turns cached values into bytes and back. A bean of this type replaces Java serialization for every cache under {@code
 * allocator.caching} that has no {@code serializer} set. It never sees null, a {@code byte[]} or a {@code String}, which are
 * stored directly.
 *
 * <p>Implementations must be thread-safe. What they throw reaches the caller as the cause of an error that names the
 * cache.
 */
public interface CacheValueSerializer {

    /** Returns the bytes of a value. They must tell its type, since {@link #deserialize} gets nothing else. */
    byte[] serialize(Object value) throws IOException;

    /** Returns a new copy of the value that {@link #serialize} made these bytes of. */
    Object deserialize(byte[] bytes) throws IOException;
}
