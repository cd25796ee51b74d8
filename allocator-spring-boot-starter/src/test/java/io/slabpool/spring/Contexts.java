package io.slabpool.spring;

import io.slabpool.spring.autoconfigure.AllocatorAutoConfiguration;
import java.util.stream.Stream;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.context.annotation.ImportCandidates;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.util.ClassUtils;

/** Small contexts with the starter's auto-configurations, found as Boot finds them. */
public final class Contexts {

    private Contexts() {}

    public static ApplicationContextRunner starter(Class<?>... otherAutoConfigurations) {
        ClassLoader loader = AllocatorAutoConfiguration.class.getClassLoader();
        Stream<Class<?>> ours = ImportCandidates.load(AutoConfiguration.class, loader).getCandidates().stream()
                .filter(name -> name.startsWith("io.slabpool."))
                .map(name -> ClassUtils.resolveClassName(name, loader));
        Class<?>[] all = Stream.concat(ours, Stream.of(otherAutoConfigurations)).toArray(Class<?>[]::new);
        return new ApplicationContextRunner().withConfiguration(AutoConfigurations.of(all));
    }
}
