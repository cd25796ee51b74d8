package io.slabpool.spring.caching;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ConfigurableObjectInputStream;

/**
 * Spring's Java serialization, with a number in place of each class's description. The bytes never leave this process,
 * and in a small value the descriptions would take most of the room and most of the time to read. It also brings a value
 * back as the very class that it was, whichever loader that came from.
 */
final class JavaSerializer implements CacheValueSerializer {

    private final @Nullable ClassLoader classLoader;
    private final Map<Class<?>, Integer> numbers = new ConcurrentHashMap<>();
    private final List<ObjectStreamClass> descriptions = new CopyOnWriteArrayList<>();

    /** @param classLoader the application's, for the interfaces of proxies */
    JavaSerializer(@Nullable ClassLoader classLoader) {
        this.classLoader = classLoader;
    }

    @Override
    public byte[] serialize(Object value) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream(256);
        try (ObjectOutputStream out = new ObjectOutputStream(bytes) {
            @Override
            protected void writeClassDescriptor(ObjectStreamClass description) throws IOException {
                writeInt(numbers.computeIfAbsent(description.forClass(), _ -> add(description)));
            }
        }) {
            out.writeObject(value);
        }
        return bytes.toByteArray();
    }

    @Override
    public Object deserialize(byte[] bytes) throws IOException {
        try (ObjectInputStream in = new ConfigurableObjectInputStream(new ByteArrayInputStream(bytes), classLoader) {
            @Override
            protected ObjectStreamClass readClassDescriptor() throws IOException {
                return descriptions.get(readInt());
            }

            @Override
            protected Class<?> resolveClass(ObjectStreamClass description) {
                return description.forClass();
            }
        }) {
            return in.readObject();
        } catch (ClassNotFoundException e) {
            throw new IOException("A class of the value is out of reach: " + e.getMessage(), e);
        }
    }

    private synchronized int add(ObjectStreamClass description) {
        descriptions.add(description);
        return descriptions.size() - 1;
    }
}
