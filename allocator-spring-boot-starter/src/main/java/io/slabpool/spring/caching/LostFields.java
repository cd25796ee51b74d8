package io.slabpool.spring.caching;

import java.io.Externalizable;
import java.io.IOException;
import java.io.NotSerializableException;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ReflectionUtils;

/**
 * Finds what Java serialization would drop without a word: the fields of a superclass that is not {@code Serializable}, such
 * as an entity's id. A copy has whatever that class's constructor puts in them, which is a loss only if the original has
 * something else.
 */
final class LostFields {

    interface Copier {
        Object copy() throws IOException;
    }

    /** A class with one of these may look after its superclass's fields itself. */
    private static final Set<String> HOOKS = Set.of("writeObject", "readObject", "readResolve");

    private static final ClassValue<List<Field>> AT_RISK = new ClassValue<>() {
        @Override
        protected List<Field> computeValue(Class<?> type) {
            return Serializable.class.isAssignableFrom(type) && !Externalizable.class.isAssignableFrom(type)
                    ? fieldsAtRisk(type)
                    : List.of();
        }
    };

    /** What a copy has in those fields, once one has been made. */
    private static final ClassValue<AtomicReference<@Nullable List<@Nullable Object>>> IN_COPIES = new ClassValue<>() {
        @Override
        protected AtomicReference<@Nullable List<@Nullable Object>> computeValue(Class<?> type) {
            return new AtomicReference<>();
        }
    };

    private LostFields() {}

    static boolean arePossibleIn(Class<?> type) {
        return !AT_RISK.get(type).isEmpty();
    }

    static void check(Object original, Copier copier) throws IOException {
        List<Field> fields = AT_RISK.get(original.getClass());
        List<@Nullable Object> inCopies = IN_COPIES.get(original.getClass()).get();
        if (inCopies == null) {
            inCopies = valuesOf(fields, copier.copy());
            IN_COPIES.get(original.getClass()).set(inCopies);
        }
        for (int index = 0; index < fields.size(); index++) {
            Field field = fields.get(index);
            if (differ(ReflectionUtils.getField(field, original), inCopies.get(index))) {
                throw new NotSerializableException(
                        field.getDeclaringClass().getName() + ", whose field '" + field.getName() + "' would be lost");
            }
        }
    }

    /** Two objects that compare by identity, such as locks, are taken for the same. */
    private static boolean differ(@Nullable Object original, @Nullable Object copy) {
        return !Objects.deepEquals(original, copy) && (original == null || copy == null || comparesByValue(original));
    }

    private static boolean comparesByValue(Object object) {
        return object.getClass().isArray() || KeyCodec.comparesAs(object) != Object.class;
    }

    private static List<@Nullable Object> valuesOf(List<Field> fields, Object object) {
        List<@Nullable Object> values = new ArrayList<>();
        fields.forEach(field -> values.add(ReflectionUtils.getField(field, object)));
        return values;
    }

    private static List<Field> fieldsAtRisk(Class<?> type) {
        List<Field> fields = new ArrayList<>();
        for (Class<?> each = type; each != null; each = each.getSuperclass()) {
            if (!Serializable.class.isAssignableFrom(each)) {
                Arrays.stream(each.getDeclaredFields())
                        .filter(field -> (field.getModifiers() & (Modifier.STATIC | Modifier.TRANSIENT)) == 0)
                        .filter(field -> !field.isSynthetic() && field.trySetAccessible())
                        .forEach(fields::add);
            } else if (Arrays.stream(each.getDeclaredMethods()).anyMatch(method -> HOOKS.contains(method.getName()))) {
                return List.of();
            }
        }
        return fields;
    }
}
