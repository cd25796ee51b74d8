package io.slabpool.spring.autoconfigure;

import static java.util.Objects.requireNonNullElse;

import io.slabpool.FixedPool;
import io.slabpool.Pool;
import io.slabpool.VariablePool;
import io.slabpool.spring.properties.Names;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.BeansException;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.BeanNotOfRequiredTypeException;
import org.springframework.beans.factory.InjectionPoint;
import org.springframework.beans.factory.NoSuchBeanDefinitionException;
import org.springframework.beans.factory.UnsatisfiedDependencyException;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.boot.diagnostics.FailureAnalysis;
import org.springframework.boot.diagnostics.analyzer.AbstractInjectionFailureAnalyzer;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;

/** Lists the pools when a bean asks for one that is not there, where Boot would suggest defining a bean. */
@Order(Ordered.HIGHEST_PRECEDENCE)
final class PoolInjectionFailureAnalyzer extends AbstractInjectionFailureAnalyzer<BeansException> {

    private record Wanted(Class<?> type, @Nullable String name) {}

    private final DefaultListableBeanFactory beanFactory;

    PoolInjectionFailureAnalyzer(BeanFactory beanFactory) {
        this.beanFactory = (DefaultListableBeanFactory) beanFactory;
    }

    @Override
    protected @Nullable FailureAnalysis analyze(Throwable failure, BeansException cause, @Nullable String asker) {
        Wanted wanted = wanted(cause);
        if (wanted == null || !Pool.class.isAssignableFrom(wanted.type())) {
            return null;
        }
        Map<String, Class<?>> pools = new TreeMap<>();
        for (String bean : beanFactory.getBeanNamesForType(Pool.class, true, false)) {
            String name = PoolBeanRegistrar.poolOf(bean, beanFactory).orElse(bean);
            pools.put(name, kindOf(requireNonNullElse(beanFactory.getType(bean, false), Pool.class)));
        }
        StringBuilder text = new StringBuilder(requireNonNullElse(asker, "A component") + " needs a "
                + wanted.type().getSimpleName() + (wanted.name() == null ? "" : " named '" + wanted.name() + "'")
                + (pools.isEmpty() ? ". There are no pools." : ". The pools are:\n"));
        pools.forEach((name, type) -> text.append("\n    " + name + ": " + type.getSimpleName()));
        return new FailureAnalysis(text.toString(), fix(wanted, pools), cause);
    }

    private static Class<?> kindOf(Class<?> type) {
        return Stream.<Class<?>>of(FixedPool.class, VariablePool.class)
                .filter(kind -> kind.isAssignableFrom(type))
                .findFirst()
                .orElse(Pool.class);
    }

    private static @Nullable Wanted wanted(BeansException failure) {
        Throwable root = failure.getMostSpecificCause();
        if (root instanceof BeanNotOfRequiredTypeException wrong) {
            return new Wanted(wrong.getRequiredType(), wrong.getBeanName());
        }
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            if (cause instanceof UnsatisfiedDependencyException unsatisfied
                    && unsatisfied.getInjectionPoint() != null
                    && cause.getCause() instanceof NoSuchBeanDefinitionException) {
                InjectionPoint point = unsatisfied.getInjectionPoint();
                Qualifier qualifier = point.getAnnotation(Qualifier.class);
                return new Wanted(point.getDeclaredType(), qualifier == null ? null : qualifier.value());
            }
        }
        return root instanceof NoSuchBeanDefinitionException missing && missing.getBeanType() != null
                ? new Wanted(missing.getBeanType(), null)
                : null;
    }

    private String fix(Wanted wanted, Map<String, Class<?>> pools) {
        if (!beanFactory.containsBeanDefinition(BeanPoolRegistry.BEAN_NAME)) {
            return "The starter is off. Check allocator.enabled and spring.autoconfigure.exclude, and give a slice test"
                    + " its pools with @AutoConfigurePools.";
        }
        String name = wanted.name();
        String kinds = "A pool with a slot-size is a FixedPool, and one without is a VariablePool.";
        Class<?> kind = name == null ? null : pools.get(name);
        if (kind != null) {
            return "Inject '" + name + "' as a " + kind.getSimpleName() + ", or change the pool's kind. " + kinds;
        }
        if (name == null && pools.values().stream().anyMatch(wanted.type()::isAssignableFrom)) {
            return "Say which one with @Qualifier(\"<name>\").";
        }
        Optional<String> meant = Optional.ofNullable(name).flatMap(typed -> Names.likeliest(typed, pools.keySet()));
        return meant.map(pool -> "Did you mean @Qualifier(\"" + pool + "\")? ").orElse("")
                + "To add a pool, set allocator.pools." + requireNonNullElse(name, "<name>")
                + (wanted.type() == FixedPool.class ? ".slot-size. " : ".max-size. ") + kinds;
    }
}
