package io.slabpool.spring.caching;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.util.ReflectionUtils;

/**
 * Turns everyday keys into bytes and back: {@link Scalar}s, enums, and {@code SimpleKey}s and lists of those. Two of them
 * have equal bytes exactly if they are equal, and none is equal to a key that has no bytes.
 */
final class KeyCodec {

    /** The tag that starts the bytes of the other keys. */
    static final byte ON_HEAP = -1;

    private static final int LONG = 0;
    private static final int NULL = 100;
    private static final int ENUM = 101;
    private static final int LIST = 102;
    private static final int SIMPLE_KEY = 103;
    private static final int ARRAY = 104;
    private static final int BYTES = 105;

    private static final int DEEPEST = 8;

    private static final Map<Class<?>, Integer> TAGS =
            Scalar.ALL.stream().collect(toMap(Scalar::type, Scalar.ALL::indexOf));

    private static final ClassValue<Class<?>> EQUALS_OF = new ClassValue<>() {
        @Override
        protected Class<?> computeValue(Class<?> type) {
            return requireNonNull(ReflectionUtils.findMethod(type, "equals", Object.class))
                    .getDeclaringClass();
        }
    };

    /** Null if Spring no longer has it, or does not open it. Then those keys stay on the heap. */
    private static final @Nullable Field PARAMETERS = parametersField();

    private KeyCodec() {}

    /** Returns null for a key that must stay on the heap. */
    static byte @Nullable [] encode(Object key) {
        if (key instanceof Long number) { // the commonest, and worth a path without a lookup
            return new KeyBytes(new byte[1 + Long.BYTES])
                    .putByte(LONG)
                    .putLong(number)
                    .toArray();
        }
        KeyBytes out = new KeyBytes(new byte[key instanceof String text ? Math.min(text.length(), 127) + 2 : 32]);
        return write(out, key, 0) ? out.toArray() : null;
    }

    /** Returns null if the key has an enum whose class has been unloaded. */
    static @Nullable Object decode(byte[] bytes) {
        try {
            return read(new KeyBytes(bytes));
        } catch (NoSuchElementException unloaded) {
            return null;
        }
    }

    /** Returns the parameters of a key that compares as a {@code SimpleKey} does, or null. */
    private static @Nullable Object @Nullable [] parametersOf(SimpleKey key) {
        return comparesAs(key) == SimpleKey.class && PARAMETERS != null
                ? (Object[]) ReflectionUtils.getField(PARAMETERS, key)
                : null;
    }

    /** Returns the class whose {@code equals} an object has. */
    static Class<?> comparesAs(Object object) {
        return EQUALS_OF.get(object.getClass());
    }

    @SuppressWarnings("EnumOrdinal") // the bytes never outlive the class
    private static boolean write(KeyBytes out, @Nullable Object part, int depth) {
        switch (part) {
            case null -> out.putByte(NULL);
            case Enum<?> constant ->
                out.putByte(ENUM)
                        .putInt(ClassNumbers.of(constant.getDeclaringClass()))
                        .putInt(constant.ordinal());
            case SimpleKey key -> {
                @Nullable Object[] parameters = parametersOf(key);
                return parameters != null && writeDeeply(out.putByte(SIMPLE_KEY), parameters, depth + 1);
            }
            case List<?> list -> {
                return writeList(out.putByte(LIST), list, depth + 1);
            }
            default -> {
                Integer tag = TAGS.get(part instanceof Number ? comparesAs(part) : part.getClass());
                if (tag == null) {
                    return false;
                }
                Scalar.ALL.get(tag).write(out.putByte(tag), part);
            }
        }
        return !out.isTooLong();
    }

    /** Some lists compare by identity, or by more than their elements. */
    private static boolean writeList(KeyBytes out, List<?> list, int depth) {
        List<?> plain = new ArrayList<>(list);
        out.putInt(plain.size());
        return depth < DEEPEST && plain.stream().allMatch(element -> write(out, element, depth)) && list.equals(plain);
    }

    /** Only here do arrays compare by their elements. */
    private static boolean writeDeeply(KeyBytes out, @Nullable Object[] parts, int depth) {
        boolean written = depth < DEEPEST;
        out.putInt(parts.length);
        for (int index = 0; written && index < parts.length; index++) {
            written = switch (parts[index]) {
                case Object[] array -> writeDeeply(out.putByte(ARRAY), array, depth + 1);
                case byte[] array -> !out.putByte(BYTES).putArray(array).isTooLong();
                case null, default -> write(out, parts[index], depth);
            };
        }
        return written && !out.isTooLong();
    }

    private static @Nullable Object read(KeyBytes in) {
        int tag = in.getByte();
        return switch (tag) {
            case NULL -> null;
            case ENUM -> readEnum(in);
            case LIST -> Arrays.asList(readAll(in));
            case SIMPLE_KEY -> new SimpleKey(readAll(in));
            case ARRAY -> readAll(in);
            case BYTES -> in.getArray();
            default -> Scalar.ALL.get(tag).reader().apply(in);
        };
    }

    private static Object readEnum(KeyBytes in) {
        Class<?> type = ClassNumbers.find(in.getInt());
        if (type == null) {
            throw new NoSuchElementException();
        }
        return requireNonNull(type.getEnumConstants())[in.getInt()];
    }

    private static @Nullable Object[] readAll(KeyBytes in) {
        @Nullable Object[] parts = new Object[in.getInt()];
        for (int index = 0; index < parts.length; index++) {
            parts[index] = read(in);
        }
        return parts;
    }

    private static @Nullable Field parametersField() {
        Field field = ReflectionUtils.findField(SimpleKey.class, "params", Object[].class);
        return field != null && field.trySetAccessible() ? field : null;
    }
}
