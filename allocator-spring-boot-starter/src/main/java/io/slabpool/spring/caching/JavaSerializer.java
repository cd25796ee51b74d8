package io.slabpool.spring.caching;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ConfigurableObjectInputStream;

/**
 * Spring's Java serialization, with {@link ClassNumbers} in place of each class's description. In a small value the
 * descriptions would take most of the room and most of the time to read. It refuses a value that has {@link LostFields}.
 */
final class JavaSerializer implements CacheValueSerializer {

    private static final class Output extends ObjectOutputStream {
        private final List<Object> suspects;

        Output(OutputStream bytes, List<Object> suspects) throws IOException {
            super(bytes);
            this.suspects = suspects;
            enableReplaceObject(true);
        }

        @Override
        protected void writeClassDescriptor(ObjectStreamClass description) throws IOException {
            writeInt(ClassNumbers.of(description.forClass()));
        }

        @Override
        protected @Nullable Object replaceObject(@Nullable Object object) {
            if (object != null && LostFields.arePossibleIn(object.getClass())) {
                suspects.add(object);
            }
            return object;
        }
    }

    private final @Nullable ClassLoader classLoader;

    /** @param classLoader the application's, for the interfaces of proxies */
    JavaSerializer(@Nullable ClassLoader classLoader) {
        this.classLoader = classLoader;
    }

    @Override
    public byte[] serialize(Object value) throws IOException {
        List<Object> suspects = new ArrayList<>();
        byte[] bytes = write(value, suspects);
        for (Object suspect : suspects) {
            LostFields.check(suspect, () -> deserialize(write(suspect, new ArrayList<>())));
        }
        return bytes;
    }

    private static byte[] write(Object value, List<Object> suspects) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream(256);
        try (ObjectOutputStream out = new Output(bytes, suspects)) {
            out.writeObject(value);
        }
        return bytes.toByteArray();
    }

    @Override
    public Object deserialize(byte[] bytes) throws IOException {
        try (ObjectInputStream in = new ConfigurableObjectInputStream(new ByteArrayInputStream(bytes), classLoader) {
            @Override
            protected ObjectStreamClass readClassDescriptor() throws IOException, ClassNotFoundException {
                Class<?> type = ClassNumbers.find(readInt());
                if (type == null) {
                    throw new ClassNotFoundException("it has been unloaded");
                }
                return ObjectStreamClass.lookupAny(type);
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
}
