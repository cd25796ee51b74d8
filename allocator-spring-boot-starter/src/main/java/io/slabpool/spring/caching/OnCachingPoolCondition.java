package io.slabpool.spring.caching;

import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.env.Environment;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** Matches if a pool is named, unless {@code spring.cache.type} asks for another provider or, as in tests, for none. */
final class OnCachingPoolCondition extends SpringBootCondition {

    @Override
    public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata metadata) {
        if (text(context.getEnvironment(), CachingProperties.POOL).isEmpty()) {
            return ConditionOutcome.noMatch(CachingProperties.POOL + " is not set");
        }
        return isOtherTypeChosen(context.getEnvironment())
                ? ConditionOutcome.noMatch("spring.cache.type is not caffeine")
                : ConditionOutcome.match(CachingProperties.POOL + " is set");
    }

    static boolean isOtherTypeChosen(Environment environment) {
        String type = text(environment, "spring.cache.type");
        return !type.isEmpty() && !type.equalsIgnoreCase("caffeine");
    }

    static String text(Environment environment, String property) {
        return Binder.get(environment)
                .bind(property, String.class)
                .orElseGet(() -> "")
                .strip();
    }
}
