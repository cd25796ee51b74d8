package io.slabpool.spring.test;

import io.slabpool.Pool;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.platform.commons.support.AnnotationSupport;
import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.test.context.junit.jupiter.SpringExtension;

/** Finds the pool beans of a Spring test. A plain test loads no class of Spring's through it. */
final class SpringPools {

    private static final String SPRING_EXTENSION = "org.springframework.test.context.junit.jupiter.SpringExtension";

    private SpringPools() {}

    static Stream<Pool> of(ExtensionContext test) {
        boolean isSpringTest = LeakCheck.classesOf(test)
                .flatMap(type -> AnnotationSupport.findRepeatableAnnotations(type, ExtendWith.class).stream())
                .flatMap(extensions -> Stream.of(extensions.value()))
                .anyMatch(extension -> extension.getName().equals(SPRING_EXTENSION));
        return isSpringTest ? Context.pools(test).stream() : Stream.empty();
    }

    private static final class Context {
        static List<Pool> pools(ExtensionContext test) {
            return List.copyOf(BeanFactoryUtils.beansOfTypeIncludingAncestors(
                            SpringExtension.getApplicationContext(test), Pool.class, false, true)
                    .values());
        }
    }
}
