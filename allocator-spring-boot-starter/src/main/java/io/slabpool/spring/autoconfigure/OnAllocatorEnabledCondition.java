package io.slabpool.spring.autoconfigure;

import io.slabpool.spring.properties.PoolDefinitions;
import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** Matches unless {@code allocator.enabled} is false. */
final class OnAllocatorEnabledCondition extends SpringBootCondition {

    @Override
    public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata metadata) {
        boolean enabled = PoolDefinitions.isEnabled(context.getEnvironment());
        return new ConditionOutcome(enabled, "allocator.enabled is " + enabled);
    }
}
