package io.slabpool.spring.caching;

import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.springframework.core.serializer.DefaultDeserializer;
import org.springframework.core.serializer.DefaultSerializer;

/** Spring's Java serialization. */
final class JavaSerializer implements CacheValueSerializer {

    private final DefaultSerializer serializer = new DefaultSerializer();
    private final DefaultDeserializer deserializer;

    /** @param classLoader the application's, which under DevTools or in a WAR is not the one that loaded this class */
    JavaSerializer(@Nullable ClassLoader classLoader) {
        this.deserializer = new DefaultDeserializer(classLoader);
    }

    @Override
    public byte[] serialize(Object value) throws IOException {
        return serializer.serializeToByteArray(value);
    }

    @Override
    public Object deserialize(byte[] bytes) throws IOException {
        return deserializer.deserializeFromByteArray(bytes);
    }
}
