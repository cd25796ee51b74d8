package io.slabpool.spring.caching;

import static java.util.Objects.requireNonNullElse;

import java.io.Serializable;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletionStage;
import java.util.stream.Stream;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.aop.framework.autoproxy.AutoProxyUtils;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationSource;
import org.springframework.core.ReactiveAdapterRegistry;
import org.springframework.core.ResolvableType;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/**
 * Warns at startup of each cached method whose declared result Java serialization would plainly refuse. Interfaces and
 * abstract classes get the benefit of the doubt.
 */
record UnserializableResultsReport(ConfigurableListableBeanFactory beans, CacheFactory caches)
        implements SmartInitializingSingleton {

    private static final Log log = LogFactory.getLog("io.slabpool.spring");

    private static final int MOST_TYPES = 200;

    @Override
    public void afterSingletonsInstantiated() {
        beans.getBeanProvider(CacheAspectSupport.class).ifUnique(aspect -> {
            CacheOperationSource source = aspect.getCacheOperationSource();
            if (source != null) {
                beanClasses().filter(source::isCandidateClass).forEach(type -> check(type, source));
            }
        });
    }

    private Stream<Class<?>> beanClasses() {
        return Arrays.stream(beans.getBeanNamesForType(Object.class, true, false))
                .<Class<?>>map(name -> ClassUtils.getUserClass(
                        requireNonNullElse(AutoProxyUtils.determineTargetClass(beans, name), Object.class)))
                .distinct();
    }

    private void check(Class<?> type, CacheOperationSource source) {
        Method[] methods;
        try {
            methods = ReflectionUtils.getUniqueDeclaredMethods(type, ReflectionUtils.USER_DECLARED_METHODS);
        } catch (IllegalStateException lacksAnOptionalLibrary) {
            return;
        }
        for (Method method : methods) {
            Collection<CacheOperation> operations = source.getCacheOperations(method, type);
            if (operations != null && operations.stream().anyMatch(this::serializes)) {
                culpritIn(cachedPartOf(ResolvableType.forMethodReturnType(method, type)), new HashSet<>())
                        .ifPresent(
                                culprit -> log.warn("The result of " + ClassUtils.getQualifiedMethodName(method, type)
                                        + " cannot be cached, because " + culprit.getTypeName()
                                        + " is not Serializable. Change that, or " + Serialization.CURE));
            }
        }
    }

    private boolean serializes(CacheOperation operation) {
        return !(operation instanceof CacheEvictOperation)
                && operation.getCacheManager().isEmpty()
                && operation.getCacheResolver().isEmpty()
                && operation.getCacheNames().stream().anyMatch(caches::usesJavaSerialization);
    }

    private static ResolvableType cachedPartOf(ResolvableType result) {
        Class<?> type = result.toClass();
        boolean wraps = type == Optional.class
                || CompletionStage.class.isAssignableFrom(type)
                || ReactiveAdapterRegistry.getSharedInstance().getAdapter(type) != null;
        return wraps ? cachedPartOf(result.getGeneric()) : result;
    }

    private static Optional<Class<?>> culpritIn(ResolvableType declared, Set<ResolvableType> seen) {
        Class<?> type = declared.toClass();
        boolean concrete = !type.isPrimitive() && type != Object.class && !Modifier.isAbstract(type.getModifiers());
        if (concrete && !Serializable.class.isAssignableFrom(type)) {
            return Optional.of(type);
        }
        if (seen.size() > MOST_TYPES || !seen.add(declared)) { // a generic type can unfold without end
            return Optional.empty();
        }
        return partsOf(declared).flatMap(part -> culpritIn(part, seen).stream()).findFirst();
    }

    private static Stream<ResolvableType> partsOf(ResolvableType declared) {
        Class<?> type = declared.toClass();
        if (declared.isArray()) {
            return Stream.of(declared.getComponentType());
        }
        if (type.isRecord() && ReflectionUtils.findMethod(type, "writeReplace") == null) {
            return Arrays.stream(type.getRecordComponents())
                    .map(component -> ResolvableType.forType(component.getGenericType(), declared));
        }
        return Iterable.class.isAssignableFrom(type) || Map.class.isAssignableFrom(type)
                ? Arrays.stream(declared.getGenerics())
                : Stream.empty();
    }
}
