package io.slabpool.spring.caching;

import static io.slabpool.spring.Contexts.starter;
import static io.slabpool.spring.Sources.yaml;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.slabpool.spring.Docs;
import java.lang.ref.WeakReference;
import java.math.BigDecimal;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;

/** Runs the manual's samples from a class loader of their own, as DevTools runs an application's classes. */
class CachingManualTest {

    private static final String IMPORTS = """
            package com.example;
            import io.slabpool.spring.caching.*;
            import java.io.*;
            import java.util.*;
            import org.springframework.cache.annotation.*;
            import org.springframework.context.annotation.*;
            import org.springframework.stereotype.*;
            import tools.jackson.databind.*;
            import tools.jackson.databind.json.*;
            import tools.jackson.databind.jsontype.*;
            enum Genre { NOVEL }
            record Order(long id, List<Book> books, java.time.Instant placed) {}
            """;

    private static Path classes;
    private static URLClassLoader application;

    @BeforeAll
    static void compile(@TempDir Path dir) throws Exception {
        Path source = Files.writeString(
                dir.resolve("Samples.java"), IMPORTS + String.join("\n", Docs.samples("caching.md", "java")));
        String classPath = System.getProperty("java.class.path");
        String[] arguments = {"-proc:none", "-parameters", "-d", dir.toString(), "-cp", classPath, source.toString()};
        assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments))
                .isZero();
        classes = dir;
        application = new URLClassLoader(new URL[] {dir.toUri().toURL()});
    }

    @AfterAll
    static void closeLoader() throws Exception {
        application.close();
    }

    @Test
    void aValueComesBackAsTheApplicationsOwnClass() throws Exception {
        Object book = create("Book", "1", "Emma");

        sample().run(context -> {
            Cache cache = context.getBean(CacheManager.class).getCache("books");
            cache.put(1, book);

            assertThat(cache.get(1).get()).isEqualTo(book).isNotSameAs(book);
        });
    }

    @Test
    void noClassIsKeptOnceItsEntriesHaveGone() throws Exception {
        sample().run(context -> {
            Cache cache = context.getBean(CacheManager.class).getCache("books");
            WeakReference<ClassLoader> plugin = useAPlugin(cache);

            cache.clear();

            await().atMost(Duration.ofSeconds(30)).until(() -> {
                System.gc();
                return plugin.refersTo(null);
            });
        });
    }

    private static WeakReference<ClassLoader> useAPlugin(Cache cache) throws Exception {
        try (URLClassLoader plugin =
                new URLClassLoader(new URL[] {classes.toUri().toURL()})) {
            Object genre = plugin.loadClass("com.example.Genre").getEnumConstants()[0];
            cache.put(genre, genre);
            cache.put(Set.of(genre), genre);
            assertThat(cache.get(genre).get())
                    .isSameAs(cache.get(Set.of(genre)).get())
                    .isSameAs(genre);
            return new WeakReference<>(plugin);
        }
    }

    @Test
    void theJsonRecipeKeepsTypes() throws Exception {
        Object book = create("Book", "1", "Emma");
        Object order = create("Order", 7L, List.of(book), Instant.ofEpochSecond(1, 2));
        List<Object> values = List.of(
                order,
                List.of(order),
                Stream.of(order, order, order).toList(),
                new ArrayList<>(List.of(book, 5L)),
                Set.of(book),
                Map.of("first", order),
                5L,
                true,
                new BigDecimal("1.10"),
                new UUID(1, 2),
                Instant.EPOCH);

        sample().withUserConfiguration(type("JsonValues")).run(context -> {
            Cache cache = context.getBean(CacheManager.class).getCache("books");
            for (Object value : values) {
                cache.put(1, value);
                assertThat(cache.get(1).get()).isEqualTo(value);
            }
        });
        sample().run(context -> assertThatThrownBy(() ->
                        context.getBean(CacheManager.class).getCache("books").put(1, order))
                .hasMessageContaining("Cache 'books' cannot serialize a value of type com.example.Order"));
    }

    private static ApplicationContextRunner sample() throws Exception {
        return starter()
                .withClassLoader(application)
                .withUserConfiguration(type("Caching"), type("Catalog"))
                .withInitializer(yaml(String.join("---\n", Docs.samples("caching.md", "yaml"))));
    }

    private static Class<?> type(String name) throws Exception {
        return application.loadClass("com.example." + name);
    }

    private static Object create(String type, Object... components) throws Exception {
        var constructor = type(type).getDeclaredConstructors()[0];
        constructor.setAccessible(true);
        return constructor.newInstance(components);
    }
}
