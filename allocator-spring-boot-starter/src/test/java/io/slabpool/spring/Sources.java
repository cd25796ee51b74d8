package io.slabpool.spring;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.Map;
import org.springframework.boot.env.PropertiesPropertySourceLoader;
import org.springframework.boot.env.PropertySourceLoader;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.core.io.ByteArrayResource;

/** Property sources of the kinds that Boot makes, each at the rank that Boot gives it. */
public final class Sources {

    private Sources() {}

    public static ApplicationContextInitializer<ConfigurableApplicationContext> yaml(String text) {
        return file(new YamlPropertySourceLoader(), "application.yml", text);
    }

    public static ApplicationContextInitializer<ConfigurableApplicationContext> properties(String text) {
        return file(new PropertiesPropertySourceLoader(), "application.properties", text);
    }

    public static ApplicationContextInitializer<ConfigurableApplicationContext> variables(
            Map<String, String> variables) {
        String name = StandardEnvironment.SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME;
        return context -> context.getEnvironment()
                .getPropertySources()
                .replace(name, new SystemEnvironmentPropertySource(name, new HashMap<>(variables)));
    }

    private static ApplicationContextInitializer<ConfigurableApplicationContext> file(
            PropertySourceLoader loader, String name, String text) {
        return context -> {
            try {
                loader.load(name, new ByteArrayResource(text.getBytes(UTF_8), name))
                        .forEach(context.getEnvironment().getPropertySources()::addLast);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        };
    }
}
