package io.slabpool.spring.properties;

import io.slabpool.Container;
import io.slabpool.FixedPool;
import io.slabpool.InvalidSettingException;
import io.slabpool.Pool;
import io.slabpool.PoolBuilder;
import io.slabpool.VariablePool;
import io.slabpool.spring.PoolBuilderCustomizer;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.MapConfigurationPropertySource;
import org.springframework.util.unit.DataSize;

/** A pool to be built, and the property behind each of its keys, so that a refusal names where the value was typed. */
record PoolDefinition(String name, Map<String, Property> given) {

    Class<? extends Pool> type() {
        return given.containsKey("slot-size") ? FixedPool.class : VariablePool.class;
    }

    /** Binds the values, and has the engine check each on its own. */
    PoolProperties bind(Container container) {
        MapConfigurationPropertySource values = new MapConfigurationPropertySource();
        given.forEach((key, property) -> values.put(key, read(key, property, container)));
        PoolProperties properties = new Binder(values).bindOrCreate("", PoolProperties.class);
        try {
            properties.toBuilder(name);
        } catch (InvalidSettingException refusal) {
            throw blame(refusal, "");
        }
        return properties;
    }

    Pool build(Container container, List<PoolBuilderCustomizer> customizers) {
        PoolBuilder<?> builder = bind(container).toBuilder(name).container(container);
        customizers.forEach(customizer -> customizer.customize(name, builder));
        try {
            return builder.build();
        } catch (InvalidSettingException refusal) {
            String customized = "\n\nA PoolBuilderCustomizer may have changed these. The pool was refused with: ";
            throw blame(
                    refusal, otherSizes(refusal) + (customizers.isEmpty() ? "" : customized + refusal.getMessage()));
        }
    }

    private Object read(String key, Property property, Container container) {
        if (!key.equals("max-size")) {
            return property.read(PoolProperties.typeOf(key));
        }
        Property hugePages = given.get("huge-pages");
        boolean isHuge = hugePages != null && hugePages.read(boolean.class);
        return property.readWith(text -> DataSize.ofBytes(Values.maxSize(text, container::limitBytes, isHuge)));
    }

    private RuntimeException blame(InvalidSettingException refusal, String context) {
        Property culprit = given.get(refusal.setting());
        return culprit != null
                ? culprit.invalid(refusal.validRange(), context, refusal)
                : new AllocatorConfigurationException(
                        "Pool '" + name + "' cannot be built. " + refusal.getMessage() + context,
                        "Change its " + refusal.setting() + ": it must be " + refusal.validRange() + ".",
                        refusal);
    }

    private String otherSizes(InvalidSettingException refusal) {
        return Stream.of("slot-size", "alignment", "max-size", "slab-size")
                .filter(key -> given.containsKey(key) && !key.equals(refusal.setting()))
                .map(key -> "\n\n" + given.get(key))
                .collect(Collectors.joining("", "\n\nIt does not fit the other settings of pool '" + name + "'.", ""));
    }
}
