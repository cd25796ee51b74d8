package io.slabpool.spring.autoconfigure;

import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** Reads {@code allocator.enabled} strictly, where Boot's own condition would take a typo for {@code false}. */
final class OnAllocatorEnabledCondition extends SpringBootCondition {

    @Override
    public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata metadata) {
        boolean enabled = Property.readAll(context.getEnvironment()).stream()
                .filter(property -> property.isAt("enabled"))
                .reduce((overridden, winner) -> winner)
                .map(property -> property.parse(Values::flag))
                .orElse(true);
        return new ConditionOutcome(enabled, "allocator.enabled is " + enabled);
    }
}
