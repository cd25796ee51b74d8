package io.slabpool.spring.caching;

import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.ConcurrentModificationException;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.RandomAccess;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ReflectionUtils;

/**
 * Estimates the heap that a key keeps alive, for a JVM with compressed references. It stops a few references deep,
 * since what lies beyond is more likely shared than the key's own, and judges a long collection by its first elements.
 */
final class HeapSize {

    private static final int HEADER = 12;
    private static final int REFERENCE = 4;
    private static final int ARRAY_HEADER = 16;
    private static final int HASH_NODE = 40;
    private static final int DEEPEST = 5;
    private static final int MOST_OBJECTS = 256;
    private static final int SAMPLE = 16;

    /**
     * An object's own bytes, and those of its references that can be read. A record of ours in place of the entry would keep
     * our class loader alive from within the JDK's classes.
     */
    private static final ClassValue<Map.Entry<Long, List<Field>>> LAYOUTS = new ClassValue<>() {
        @Override
        protected Map.Entry<Long, List<Field>> computeValue(Class<?> type) {
            long size = HEADER;
            List<Field> references = new ArrayList<>();
            for (Class<?> each = type; each != null; each = each.getSuperclass()) {
                for (Field field : each.getDeclaredFields()) {
                    if (!Modifier.isStatic(field.getModifiers())) {
                        size += widthOf(field.getType());
                        if (!field.getType().isPrimitive() && field.trySetAccessible()) {
                            references.add(field);
                        }
                    }
                }
            }
            return Map.entry(aligned(size), references);
        }
    };

    private final Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>(8));

    private HeapSize() {}

    static long of(Object key) {
        return new HeapSize().measure(key, 0);
    }

    private long measure(@Nullable Object object, int depth) {
        if (object == null || object instanceof Enum || object instanceof Class || !seen.add(object)) {
            return 0;
        }
        if (object.getClass().isArray()) {
            long own = aligned(ARRAY_HEADER
                    + Array.getLength(object) * widthOf(object.getClass().componentType()));
            return own + (object instanceof Object[] array ? measureAll(Arrays.asList(array), depth) : 0);
        }
        Map.Entry<Long, List<Field>> layout = LAYOUTS.get(object.getClass());
        long size = layout.getKey() + (object.getClass().getClassLoader() == null ? contentsOf(object, depth) : 0);
        for (Field field : goesOn(depth) ? layout.getValue() : List.<Field>of()) {
            size += measure(ReflectionUtils.getField(field, object), depth + 1);
        }
        return size;
    }

    /** The JDK's classes do not open their fields. */
    private long contentsOf(Object object, int depth) {
        try {
            return switch (object) {
                case String text -> aligned(ARRAY_HEADER + (long) text.length() * (isLatin(text) ? 1 : 2));
                case BigInteger number -> aligned(ARRAY_HEADER + number.bitLength() / Byte.SIZE);
                case Optional<?> optional -> measure(optional.orElse(null), depth + 1);
                case Collection<?> all ->
                    ARRAY_HEADER
                            + (long) all.size() * (all instanceof RandomAccess ? 2 * REFERENCE : HASH_NODE)
                            + measureAll(all, depth);
                case Map<?, ?> map ->
                    ARRAY_HEADER
                            + (long) map.size() * HASH_NODE
                            + measureAll(map.keySet(), depth)
                            + measureAll(map.values(), depth);
                default -> 0;
            };
        } catch (ConcurrentModificationException shared) {
            return 0;
        }
    }

    private long measureAll(Collection<?> elements, int depth) {
        long size = 0;
        int sampled = 0;
        for (Iterator<?> next = elements.iterator(); sampled < SAMPLE && goesOn(depth) && next.hasNext(); sampled++) {
            size += measure(next.next(), depth + 1);
        }
        return sampled == 0 ? 0 : (long) ((double) size / sampled * elements.size());
    }

    private boolean goesOn(int depth) {
        return depth < DEEPEST && seen.size() < MOST_OBJECTS;
    }

    private static boolean isLatin(String text) {
        return text.chars().limit(SAMPLE).allMatch(character -> character <= 0xFF);
    }

    private static long widthOf(Class<?> type) {
        return switch (type.getName()) {
            case "long", "double" -> Long.BYTES;
            case "short", "char" -> Short.BYTES;
            case "byte", "boolean" -> Byte.BYTES;
            default -> REFERENCE;
        };
    }

    private static long aligned(long size) {
        return (size + Long.BYTES - 1) & -Long.BYTES;
    }
}
