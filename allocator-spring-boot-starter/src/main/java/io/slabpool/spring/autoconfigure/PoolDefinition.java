package io.slabpool.spring.autoconfigure;

import io.slabpool.FixedPool;
import io.slabpool.InvalidSettingException;
import io.slabpool.Pool;
import io.slabpool.PoolBuilder;
import io.slabpool.VariablePool;
import io.slabpool.spring.PoolBuilderCustomizer;
import java.util.List;
import java.util.Map;

/**
 * A pool to be built, and the property behind each of its settings, so that a refusal can be traced to where the value
 * was typed.
 *
 * @param given the pool's own properties, and those it inherits from {@code allocator.defaults}
 */
record PoolDefinition(String name, Map<Key, Property> given) {

    /** The settings that limit one another. */
    private static final List<Key> SIZES = List.of(Key.SLOT_SIZE, Key.ALIGNMENT, Key.MAX_SIZE, Key.SLAB_SIZE);

    Class<? extends Pool> type() {
        return given.containsKey(Key.SLOT_SIZE) ? FixedPool.class : VariablePool.class;
    }

    /** Checks each value on its own, and returns a builder that has them all. */
    PoolBuilder<?> builder() {
        try {
            return PoolProperties.parse(given).toBuilder(name);
        } catch (InvalidSettingException refusal) {
            throw blame(refusal, "");
        }
    }

    Pool build(List<PoolBuilderCustomizer> customizers) {
        PoolBuilder<?> builder = builder();
        customizers.forEach(customizer -> customizer.customize(name, builder));
        try {
            return builder.build();
        } catch (InvalidSettingException refusal) {
            throw blame(refusal, describeMisfit(refusal, !customizers.isEmpty()));
        }
    }

    private RuntimeException blame(InvalidSettingException refusal, String context) {
        Property culprit = Key.named(refusal.setting()).map(given::get).orElse(null);
        return culprit != null
                ? culprit.invalid(refusal.validRange(), context, refusal)
                : new AllocatorConfigurationException(
                        "Pool '" + name + "' cannot be built. " + refusal.getMessage() + context,
                        "Change its " + refusal.setting() + ": it must be " + refusal.validRange() + ".",
                        refusal);
    }

    private String describeMisfit(InvalidSettingException refusal, boolean customized) {
        StringBuilder text = new StringBuilder("\n\nIt does not fit the other settings of pool '" + name + "'.");
        SIZES.stream()
                .filter(key -> given.containsKey(key) && !key.toString().equals(refusal.setting()))
                .forEach(key -> text.append("\n\n").append(given.get(key)));
        if (customized) {
            text.append("\n\nA PoolBuilderCustomizer may have changed these. The pool was refused with: ")
                    .append(refusal.getMessage());
        }
        return text.toString();
    }
}
