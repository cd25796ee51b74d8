package io.slabpool.spring.caching;

import org.apache.fory.Fory;
import org.apache.fory.ThreadSafeFory;
import org.apache.fory.config.ForyBuilder;
import org.jspecify.annotations.Nullable;
import org.springframework.util.function.SingletonSupplier;

/**
 * Apache Fory, set up for bytes that this process wrote and that never leave it. Its defences against hostile input, and the
 * descriptions that let another version of a class read a value, would only refuse good values and take room.
 */
final class ForySerializer implements CacheValueSerializer {

    /**
     * Each of Fory's instances has tables as long as its limit on depth, so only one has the limit that no stack
     * reaches.
     */
    private static final int USUAL_DEPTH = 200;

    private static final int GREATEST_DEPTH = 200_000;

    private final ThreadSafeFory usual;
    private final SingletonSupplier<ThreadSafeFory> deep;

    ForySerializer(@Nullable ClassLoader classLoader) {
        this.usual = ForyCorrections.applyTo(
                builder(classLoader).withMaxDepth(USUAL_DEPTH).buildThreadSafeFory());
        this.deep = SingletonSupplier.of(() -> ForyCorrections.applyTo(
                builder(classLoader).withMaxDepth(GREATEST_DEPTH).buildThreadSafeForyPool(1)));
    }

    private static ForyBuilder builder(@Nullable ClassLoader classLoader) {
        return Fory.builder()
                .withXlang(false)
                .withCompatible(false)
                .withRefTracking(true)
                .withClassLoader(classLoader)
                .requireClassRegistration(false)
                .withTypeChecker((_, _) -> true)
                .withJdkClassSerializableCheck(false)
                .withMaxGraphMemoryBytes(Long.MAX_VALUE)
                .withMaxUnbackedContainerItems(Integer.MAX_VALUE);
    }

    @Override
    public byte[] serialize(Object value) {
        try {
            return usual.serialize(value);
        } catch (RuntimeException maybeTooDeep) {
            return deep.obtain().serialize(value);
        }
    }

    @Override
    public Object deserialize(byte[] bytes) {
        try {
            return usual.deserialize(bytes);
        } catch (RuntimeException maybeTooDeep) {
            return deep.obtain().deserialize(bytes);
        }
    }
}
