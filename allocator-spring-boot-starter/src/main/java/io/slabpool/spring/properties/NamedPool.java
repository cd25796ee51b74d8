package io.slabpool.spring.properties;

import io.slabpool.VariablePool;
import io.slabpool.spring.PoolRegistry;
import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.InvalidConfigurationPropertyValueException;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** The pool that an adapter's {@code pool} property names. */
public final class NamedPool {

    private NamedPool() {}

    /** Returns the pool, or stops startup with the property's origin and what is wrong with it. */
    public static VariablePool find(PoolRegistry registry, String property, String name) {
        VariablePool pool;
        try {
            pool = registry.get(name, VariablePool.class);
        } catch (IllegalArgumentException e) {
            String stray = StrayCharacters.advise(name).map(" "::concat).orElse("");
            throw new InvalidConfigurationPropertyValueException(
                    property,
                    name,
                    "It must name a variable pool, which has a max-size and no slot-size. "
                            + StrayCharacters.reveal(e.getMessage() + stray));
        }
        if (pool.stats() == null) {
            throw new InvalidConfigurationPropertyValueException(
                    property,
                    name,
                    "That pool is a mock, which has no memory. Use @MockitoSpyBean, or make the property empty in this"
                            + " test.");
        }
        return pool;
    }

    /** Unlike Boot's property condition, this one takes an empty value for none, as a profile may set it. */
    public abstract static class IsNamed extends SpringBootCondition {

        private final String property;

        protected IsNamed(String property) {
            this.property = property;
        }

        @Override
        public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata metadata) {
            boolean named = !Binder.get(context.getEnvironment())
                    .bind(property, String.class)
                    .orElseGet(() -> "")
                    .isBlank();
            return new ConditionOutcome(named, property + (named ? " names a pool" : " names no pool"));
        }
    }
}
