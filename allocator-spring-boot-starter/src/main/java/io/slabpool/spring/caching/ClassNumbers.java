package io.slabpool.spring.caching;

import java.lang.ref.WeakReference;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Names classes by number, in bytes that never leave this process. That is shorter than a name, and leads back to the very
 * class, whichever loader it came from. No class is kept from being unloaded.
 */
final class ClassNumbers {

    private static final AtomicInteger LAST = new AtomicInteger();
    private static final Map<Integer, WeakReference<Class<?>>> CLASSES = new ConcurrentHashMap<>();

    private static final ClassValue<Integer> NUMBERS = new ClassValue<>() {
        @Override
        protected Integer computeValue(Class<?> type) {
            int number = LAST.incrementAndGet();
            if (number % 256 == 0) {
                CLASSES.values().removeIf(known -> known.refersTo(null));
            }
            CLASSES.put(number, new WeakReference<>(type));
            return number;
        }
    };

    private ClassNumbers() {}

    static int of(Class<?> type) {
        return NUMBERS.get(type);
    }

    /** Returns null if the class has been unloaded. */
    static @Nullable Class<?> find(int number) {
        WeakReference<Class<?>> known = CLASSES.get(number);
        return known == null ? null : known.get();
    }
}
