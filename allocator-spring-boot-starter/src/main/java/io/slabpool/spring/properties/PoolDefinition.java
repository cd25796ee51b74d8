package io.slabpool.spring.properties;

import io.slabpool.FixedPool;
import io.slabpool.InvalidSettingException;
import io.slabpool.LeakDetection;
import io.slabpool.Pool;
import io.slabpool.PoolBuilder;
import io.slabpool.VariablePool;
import io.slabpool.spring.PoolBuilderCustomizer;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.boot.context.properties.bind.BindException;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.MapConfigurationPropertySource;
import org.springframework.core.convert.support.GenericConversionService;
import org.springframework.util.unit.DataSize;

/** A pool to be built, and the property behind each of its keys, so that a refusal names where the value was typed. */
public final class PoolDefinition {

    /** From a {@link Property} and not from text, or the binder would try Boot's conversions on what these refuse. */
    private static final GenericConversionService CONVERSIONS = new GenericConversionService();

    static {
        CONVERSIONS.addConverter(Property.class, DataSize.class, property -> property.parse(Values::size));
        CONVERSIONS.addConverter(Property.class, Duration.class, property -> property.parse(Values::delay));
        CONVERSIONS.addConverter(Property.class, Integer.class, property -> property.parse(Values::slots));
        CONVERSIONS.addConverter(Property.class, Double.class, property -> property.parse(Values::share));
        CONVERSIONS.addConverter(Property.class, Boolean.class, property -> property.parse(Values::flag));
        CONVERSIONS.addConverter(Property.class, LeakDetection.class, property -> property.parse(Values::leakLevel));
    }

    private final String name;
    private final Map<String, Property> given;

    PoolDefinition(String name, Map<String, Property> given) {
        this.name = name;
        this.given = given;
    }

    public String name() {
        return name;
    }

    public Class<? extends Pool> type() {
        return given.containsKey("slot-size") ? FixedPool.class : VariablePool.class;
    }

    /** Binds the values, and has the engine check each on its own. */
    public PoolProperties bind() {
        try {
            PoolProperties properties = new Binder(
                            List.of(new MapConfigurationPropertySource(given)), null, CONVERSIONS)
                    .bindOrCreate("", PoolProperties.class);
            properties.toBuilder(name);
            return properties;
        } catch (BindException e) {
            throw e.getCause() != null && e.getCause().getCause() instanceof AllocatorConfigurationException unreadable
                    ? unreadable
                    : e;
        } catch (InvalidSettingException refusal) {
            throw blame(refusal, "");
        }
    }

    public Pool build(List<PoolBuilderCustomizer> customizers) {
        PoolBuilder<?> builder = bind().toBuilder(name);
        customizers.forEach(customizer -> customizer.customize(name, builder));
        try {
            return builder.build();
        } catch (InvalidSettingException refusal) {
            String customized = "\n\nA PoolBuilderCustomizer may have changed these. The pool was refused with: ";
            throw blame(
                    refusal, otherSizes(refusal) + (customizers.isEmpty() ? "" : customized + refusal.getMessage()));
        }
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
