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
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.support.AbstractPlatformTransactionManager;
import org.springframework.transaction.support.DefaultTransactionStatus;
import org.springframework.transaction.support.TransactionTemplate;

/** Runs the manual's samples from a class loader of their own, as DevTools runs an application's classes. */
class CachingManualTest {

    private static final String IMPORTS = """
            package com.example;
            import io.slabpool.spring.caching.*;
            import java.io.*;
            import java.util.*;
            import org.springframework.beans.factory.*;
            import org.springframework.cache.*;
            import org.springframework.cache.annotation.*;
            import org.springframework.cache.transaction.*;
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

    @Test
    void aRollbackDoesNotUndoAWriteOrAnEviction() throws Exception {
        sample().withBean(Titles.class).run(context -> {
            Titles titles = context.getBean(Titles.class);
            Cache cache = context.getBean(CacheManager.class).getCache("titles");
            titles.save(1, "old");

            rollBack(() -> {
                titles.delete(1);
                titles.save(2, "new");
            });

            assertThat(cache.get(1)).isNull();
            assertThat(cache.get(2, String.class)).isEqualTo("new");
        });
    }

    @Test
    void theTransactionRecipeWritesToThePoolOnlyAfterACommit() throws Exception {
        afterCommit((titles, cache) -> {
            titles.save(1, "old");
            Runnable changes = () -> {
                titles.delete(1);
                titles.save(2, "new");
                titles.find(3);
                assertThat(cache.keys()).containsExactly(1);
            };

            rollBack(changes);
            assertThat(cache.keys()).containsExactly(1);

            commit(changes);
            assertThat(cache.keys()).containsExactlyInAnyOrder(2, 3);
        });
    }

    @Test
    void aTransactionReadsTheOldEntryUntilItCommits() throws Exception {
        afterCommit((titles, _) -> {
            titles.save(1, "old");

            commit(() -> {
                titles.save(1, "new");
                assertThat(titles.find(1)).isEqualTo("old");
            });

            assertThat(titles.find(1)).isEqualTo("new");
        });
    }

    @Test
    void aDeferredValueIsSerializedAfterTheCommit() throws Exception {
        afterCommit((titles, _) -> {
            List<String> value = new ArrayList<>();
            commit(() -> {
                titles.save(1, value);
                value.add("later");
            });
            assertThat(titles.find(1)).isEqualTo(List.of("later"));

            Transactions transactions = new Transactions();
            assertThatThrownBy(() -> new TransactionTemplate(transactions).execute(_ -> titles.save(2, new Object())))
                    .hasMessageContaining("Cache 'titles' cannot serialize");
            assertThat(transactions.committed).isTrue();
        });
    }

    @Test
    void theTransactionRecipeDoesNotDeferSyncEarlyEvictionOrDirectCalls() throws Exception {
        afterCommit((titles, cache) -> {
            titles.save(1, "old");

            rollBack(() -> {
                titles.deleteFirst(1);
                titles.findOnce(2);
                cache.put(3, "direct");
            });

            assertThat(cache.keys()).containsExactlyInAnyOrder(2, 3);
        });
    }

    static class Titles {
        @Cacheable("titles")
        public Object find(int id) {
            return "found";
        }

        @Cacheable(cacheNames = "titles", sync = true)
        public Object findOnce(int id) {
            return "found";
        }

        @CachePut(cacheNames = "titles", key = "#p0")
        public Object save(int id, Object title) {
            return title;
        }

        @CacheEvict("titles")
        public void delete(int id) {}

        @CacheEvict(cacheNames = "titles", beforeInvocation = true)
        public void deleteFirst(int id) {}
    }

    /** Spring's own handling of transactions, with no database behind it. */
    @SuppressWarnings("serial")
    private static final class Transactions extends AbstractPlatformTransactionManager {
        boolean committed;

        @Override
        protected Object doGetTransaction() {
            return new Object();
        }

        @Override
        protected void doBegin(Object transaction, TransactionDefinition definition) {}

        @Override
        protected void doCommit(DefaultTransactionStatus status) {
            committed = true;
        }

        @Override
        protected void doRollback(DefaultTransactionStatus status) {}
    }

    private static void commit(Runnable work) {
        new TransactionTemplate(new Transactions()).executeWithoutResult(_ -> work.run());
    }

    private static void rollBack(Runnable work) {
        new TransactionTemplate(new Transactions()).executeWithoutResult(status -> {
            work.run();
            status.setRollbackOnly();
        });
    }

    private static void afterCommit(BiConsumer<Titles, PoolCache> test) throws Exception {
        sample().withUserConfiguration(type("CacheAfterCommit"))
                .withBean(Titles.class)
                .run(context -> test.accept(context.getBean(Titles.class), (PoolCache)
                        context.getBean(CacheManager.class).getCache("titles")));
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
