package io.slabpool.spring.caching;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.slabpool.VariablePool;
import java.io.IOException;
import java.io.InvalidObjectException;
import java.io.ObjectInputStream;
import java.io.Serializable;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.cache.Cache;
import org.springframework.cache.Cache.ValueRetrievalException;
import org.springframework.cache.Cache.ValueWrapper;
import org.springframework.cache.support.NullValue;
import org.springframework.core.serializer.support.SerializationFailedException;

/** Spring's {@code Cache} contract. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class PoolCacheTest extends CacheFixture {

    record Book(String title, List<String> authors) implements Serializable {}

    static final class Unreadable implements Serializable {
        private void readObject(ObjectInputStream in) throws IOException {
            throw new InvalidObjectException("broken");
        }
    }

    PoolCacheTest() {
        super(4 * MB);
    }

    static Stream<Arguments> values() {
        return Stream.of(
                        null,
                        "",
                        "plain",
                        "Gr\u00fc\u00dfe \ud83d\ude00",
                        "half \ud83d",
                        "\ude00 other half",
                        new byte[0],
                        new byte[] {1, 2, 3},
                        new byte[300 * KB],
                        new byte[] {1, (byte) 0xF5},
                        new byte[] {(byte) 0xFA},
                        Optional.empty(),
                        Optional.of("present"),
                        new int[] {4, 5},
                        42L,
                        new Book("Emma", List.of("Austen")))
                .map(value -> Arguments.of(value));
    }

    @ParameterizedTest(name = "value {index}")
    @MethodSource("values")
    void whatGoesInByAnyWayComesOutByEveryWay(Object value) {
        cache.put(1, value);
        assertThat(cache.putIfAbsent(2, value)).isNull();
        assertThat(cache.get(3, () -> value)).isSameAs(value);
        assertThat(cache.retrieve(4, () -> completedFuture(value)).join()).isSameAs(value);

        for (int key = 1; key <= 4; key++) {
            assertThat(cache.get(key).get()).isEqualTo(value);
            assertThat(cache.get(key, Object.class)).isEqualTo(value);
            assertThat(cache.<Object>get(key, () -> "other")).isEqualTo(value);
            assertThat(cache.putIfAbsent(key, "other").get()).isEqualTo(value);
            assertThat(((ValueWrapper) cache.retrieve(key).join()).get()).isEqualTo(value);
            assertThat(cache.<Object>retrieve(key, () -> completedFuture("other"))
                            .join())
                    .isEqualTo(value);
        }
    }

    @Test
    void anAbsentKeyIsAMiss() {
        assertThat(cache.get(1)).isNull();
        assertThat(cache.get(1, String.class)).isNull();
        assertThat(cache.retrieve(1)).isNull();
        assertThat(cache.evictIfPresent(1)).isFalse();
        assertThat(cache.invalidate()).isFalse();
    }

    @Test
    void anArrayComesBackWhateverItEndsIn() {
        for (int last = 0; last < 256; last++) {
            byte[] value = {7, (byte) last};
            cache.put(1, value);
            cache.put(2, Optional.of(value));

            assertThat(cache.get(1, byte[].class)).isEqualTo(value);
            assertThat(((Optional<?>) cache.get(2).get()).orElseThrow()).isEqualTo(value);
        }
    }

    @Test
    void springsOwnNullIsNull() {
        cache.put(1, NullValue.INSTANCE);
        cache.putIfAbsent(2, NullValue.INSTANCE);

        assertThat(cache.get(1).get()).isNull();
        assertThat(cache.get(2).get()).isNull();
    }

    @Test
    void aLargeValueCountsAsWhatItTakes() {
        try (VariablePool large = VariablePool.builder("large").build()) {
            PoolCache own = (PoolCache)
                    Caches.managerOf(large, _ -> CacheSettings.NONE, () -> 0).getCache("a");

            own.put(1, new byte[15 * MB]);

            assertThat(own.store.stats().usedBytes())
                    .isEqualTo(large.stats().usedBytes())
                    .isLessThan(15 * MB + 20 * KB);
        }
    }

    @Test
    void nullsAndBooleansAreBoundedToo() {
        PoolCache limited = cacheWith(Caches.ofBytes(256 * KB));

        for (long key = 0; key < 20_000; key++) {
            limited.put(key, key % 2 == 0 ? null : true);
        }

        assertThat(entriesOf(limited)).isBetween(4000L, 7000L);
    }

    @Test
    void callersGetCopies() {
        byte[] original = {1};
        cache.put(1, original);
        original[0] = 2;
        cache.get(1, byte[].class)[0] = 3;

        assertThat(cache.get(1, byte[].class)).containsExactly(1);
    }

    @Test
    void aValueOfAnotherTypeIsRefused() {
        cache.put(1, "text");

        assertThatIllegalStateException()
                .isThrownBy(() -> cache.get(1, Book.class))
                .withMessageContainingAll("'books'", "java.lang.String", "Book");
    }

    static Stream<Consumer<Cache>> removals() {
        return Stream.of(
                cache -> cache.evict(1),
                cache -> assertThat(cache.evictIfPresent(1)).isTrue(),
                Cache::clear,
                cache -> assertThat(cache.invalidate()).isTrue());
    }

    @ParameterizedTest(name = "removal {index}")
    @MethodSource("removals")
    void aRemovalFreesTheBlockAtOnce(Consumer<Cache> removal) {
        cache.put(1, "old");
        cache.put(1, "new");
        assertThat(entriesOf(cache)).isOne();

        removal.accept(cache);

        assertThat(liveBlocks()).isZero();
        assertThat(cache.get(1)).isNull();
    }

    @ParameterizedTest(name = "removal {index}")
    @MethodSource("removals")
    void aRemovalDuringALoadKeepsItsValueOut(Consumer<Cache> removal) {
        CompletableFuture<String> source = new CompletableFuture<>();
        CompletableFuture<String> loaded = cache.retrieve(1, () -> source);

        removal.accept(cache);
        source.complete("stale");

        assertThat(loaded).isCompletedWithValue("stale");
        assertThat(cache.get(1)).isNull();
        assertThat(liveBlocks()).isZero();
    }

    @Test
    void aPutDuringALoadWins() {
        cache.get(1, () -> {
            cache.put(1, "newer");
            return "stale";
        });

        assertThat(cache.get(1, String.class)).isEqualTo("newer");
        assertThat(entriesOf(cache)).isOne();
    }

    @Test
    void thoseWhoWaitForALoadGetCopiesEvenOfAValueTooLargeToCache() throws Exception {
        CompletableFuture<byte[]> source = new CompletableFuture<>();
        CompletableFuture<byte[]> first = cache.retrieve(1, () -> source);
        CompletableFuture<byte[]> second = cache.retrieve(1, () -> completedFuture(new byte[0]));
        CompletableFuture<?> third = cache.retrieve(1);
        FutureTask<byte[]> fourth = waiting(new FutureTask<>(() -> cache.get(1, () -> new byte[0])));
        assertThat(cache.get(1)).isNull();

        source.complete(new byte[5 * MB]);

        List<byte[]> results =
                List.of(first.get(), second.get(), (byte[]) ((ValueWrapper) third.get()).get(), fourth.get());
        assertThat(results).allSatisfy(result -> assertThat(result).hasSize(5 * MB));
        assertThat(results.stream().distinct().count()).isEqualTo(4);
        assertThat(cache.store.stats().rejectedAsTooLarge()).isOne();
    }

    @Test
    void aFailedLoadCachesNothing() {
        IOException failure = new IOException("down");

        assertThatThrownBy(() -> cache.get(1, () -> {
                    throw failure;
                }))
                .isInstanceOf(ValueRetrievalException.class)
                .hasCause(failure);
        assertThatThrownBy(() -> cache.get(1, () -> {
                    throw new StackOverflowError();
                }))
                .isInstanceOf(StackOverflowError.class);
        assertThatNullPointerException().isThrownBy(() -> cache.retrieve(1, () -> null));

        assertThat(cache.get(1, () -> "up")).isEqualTo("up");
    }

    @Test
    void aFailedLoadFailsAllWhoWaitForIt() throws Exception {
        CompletableFuture<String> source = new CompletableFuture<>();
        CompletableFuture<String> first = cache.retrieve(1, () -> source);
        CompletableFuture<String> second = cache.retrieve(1, () -> completedFuture("unused"));
        CompletableFuture<?> lookup = cache.retrieve(1);
        FutureTask<String> blocked = waiting(new FutureTask<>(() -> cache.get(1, () -> "own")));

        source.completeExceptionally(new IOException("down"));

        assertThatThrownBy(first::join).cause().isInstanceOf(IOException.class);
        assertThatThrownBy(second::join).cause().isInstanceOf(IOException.class);
        assertThat(lookup.join()).isNull();
        assertThatThrownBy(blocked::get)
                .hasCauseInstanceOf(ValueRetrievalException.class)
                .hasRootCauseMessage("down");
    }

    @Test
    void fiftyCallersShareOneFailureAndALaterOneLoadsAgain() throws Exception {
        CompletableFuture<String> source = new CompletableFuture<>();
        AtomicInteger loads = new AtomicInteger();
        List<FutureTask<String>> callers = Stream.generate(() -> waiting(new FutureTask<>(() -> cache.get(1, () -> {
                    loads.incrementAndGet();
                    return source.get();
                }))))
                .limit(50)
                .toList();

        source.completeExceptionally(new IOException("down"));

        assertThat(callers).allSatisfy(caller -> assertThatThrownBy(caller::get).hasRootCauseMessage("down"));
        assertThat(loads).hasValue(1);
        assertThat(cache.get(1, () -> "up")).isEqualTo("up");
    }

    @Test
    void anInterruptEndsAWaitAndAnInterruptedLoaderFailsNobodyElse() throws Exception {
        FutureTask<String> loader = waiting(new FutureTask<>(() -> cache.get(1, new CompletableFuture<String>()::get)));
        FutureTask<String> patient = waiting(new FutureTask<>(() -> cache.get(1, () -> "own")));

        Thread.currentThread().interrupt();
        assertThatThrownBy(() -> cache.get(1, () -> "never")).hasCauseInstanceOf(InterruptedException.class);
        assertThat(Thread.interrupted()).isTrue();
        loader.cancel(true);

        assertThat(patient.get()).isEqualTo("own");
    }

    @Test
    void aLoadThatOverflowsTheStackAtAnyDepthLeavesItsKeyFreeForTheNext() throws Exception {
        cache.get(-1, () -> "loads the classes");
        AtomicInteger keys = new AtomicInteger();
        Thread deep = Thread.ofPlatform().daemon().stackSize(256 * KB).start(() -> loadOnTheWayBack(keys));
        assertThat(deep.join(Duration.ofSeconds(50))).isTrue();

        assertThat(keys).hasValueGreaterThan(100);
        for (int key = 0; key < keys.get(); key++) {
            assertThat(cache.get(key, () -> "value")).isEqualTo("value");
        }
    }

    @SuppressWarnings("InfiniteRecursion")
    private void loadOnTheWayBack(AtomicInteger keys) {
        try {
            loadOnTheWayBack(keys);
        } catch (StackOverflowError | ValueRetrievalException | SerializationFailedException _) {
            cache.get(keys.getAndIncrement(), () -> "value");
        }
    }

    @Test
    void aCallerThatCancelsDoesNotEndTheLoadForOthers() {
        CompletableFuture<String> source = new CompletableFuture<>();
        cache.retrieve(1, () -> source).cancel(true);
        cache.retrieve(1, () -> source).cancel(true);
        CompletableFuture<String> patient = cache.retrieve(1, () -> completedFuture("unused"));

        source.complete("value");

        assertThat(patient).isCompletedWithValue("value");
        assertThat(cache.get(1, String.class)).isEqualTo("value");
    }

    @Test
    void aLoadWhoseSourceIsCancelledLetsThoseWhoWaitLoadForThemselves() throws Exception {
        CompletableFuture<String> source = new CompletableFuture<>();
        var _ = cache.retrieve(1, () -> source);
        FutureTask<String> blocked = waiting(new FutureTask<>(() -> cache.get(1, () -> "own")));

        source.cancel(true);

        assertThat(blocked.get()).isEqualTo("own");
    }

    @Test
    void putIfAbsentWaitsForNoLoad() {
        var _ = cache.retrieve(1, CompletableFuture::new);

        assertThat(cache.putIfAbsent(1, "put")).isNull();
        assertThat(cache.get(1, () -> "loaded")).isEqualTo("put");
    }

    @Test
    void aLoadThatBeginsDuringAPutServesNoLaterCaller() {
        final class Slow implements Serializable {
            private Object writeReplace() {
                var _ = cache.retrieve(1, CompletableFuture::new);
                return "put";
            }
        }

        cache.put(1, new Slow());

        assertThat(cache.get(1, () -> "loaded")).isEqualTo("put");
    }

    @Test
    void aLoaderMayUseItsOwnCache() {
        assertThat(fibonacci(60)).isEqualTo(1_548_008_755_920L);
    }

    private long fibonacci(int n) {
        return cache.get(n, () -> n < 2 ? (long) n : fibonacci(n - 1) + fibonacci(n - 2));
    }

    @Test
    void aLoaderThatAsksForItsOwnKeyFailsInsteadOfHanging() {
        assertThatThrownBy(() -> cache.get(1, () -> cache.get(1, () -> "never")))
                .hasRootCauseMessage("The loader of key '1' in cache 'books' asks for that same key");
        assertThatThrownBy(() -> cache.retrieve(1, () -> cache.retrieve(1, CompletableFuture::new)))
                .hasMessageContaining("asks for that same key");
    }

    @Test
    void neitherALoadedValueNorItsThreadStaysOnTheHeap() throws Exception {
        List<WeakReference<Object>> gone = new CopyOnWriteArrayList<>();

        Thread.ofVirtual()
                .start(() -> {
                    gone.add(new WeakReference<>(Thread.currentThread()));
                    gone.add(new WeakReference<>(cache.get(1, () -> new byte[KB])));
                })
                .join();

        await().until(() -> {
            System.gc();
            return gone.stream().allMatch(each -> each.refersTo(null));
        });
        assertThat(gone).hasSize(2);
        assertThat(cache.get(1)).isNotNull();
    }

    static Stream<Consumer<Cache>> unserializableWrites() {
        Object value = new ArrayList<>(List.of(new Object()));
        return Stream.of(
                cache -> cache.put(1, value),
                cache -> cache.putIfAbsent(1, value),
                cache -> cache.get(1, () -> value),
                cache -> cache.retrieve(1, () -> completedFuture(value)).join());
    }

    @ParameterizedTest(name = "write {index}")
    @MethodSource("unserializableWrites")
    void aValueThatCannotBeSerializedIsNamedWithItsCache(Consumer<Cache> write) {
        assertThatThrownBy(() -> write.accept(cache))
                .hasMessageContainingAll(
                        "'books'",
                        "java.util.ArrayList",
                        "java.lang.Object",
                        "CacheValueSerializer",
                        "serializer to fory");

        assertThat(cache.get(1, () -> "next")).isEqualTo("next");
    }

    @Test
    void aPutThatCannotCacheItsValueRemovesTheOlderOne() {
        cache.put(1, "old");
        cache.put(2, "old");

        cache.put(1, new byte[2 * MB]);
        assertThatThrownBy(() -> cache.put(2, new Object())).isInstanceOf(SerializationFailedException.class);

        assertThat(cache.get(1)).isNull();
        assertThat(cache.get(2)).isNull();
    }

    @Test
    void aValueThatCannotBeReadBackFailsOnceAndIsDropped() {
        cache.put(1, new Unreadable());

        assertThatThrownBy(() -> cache.get(1)).hasMessageContainingAll("'books'", "broken");
        assertThat(cache.get(1)).isNull();
    }

    @Test
    void aBadKeyLeaksNoBlock() {
        assertThatNullPointerException().isThrownBy(() -> cache.put(null, "value"));
        assertThatNullPointerException().isThrownBy(() -> cache.putIfAbsent(null, "value"));

        assertThat(liveBlocks()).isZero();
    }

    @Test
    void entriesExpireByAgeAndByIdleness() {
        PoolCache expiring = cacheWith(Caches.expiring(Duration.ofMinutes(10), Duration.ofMinutes(4)));
        expiring.put("idle", "value");
        expiring.get("busy", () -> "value");

        for (int minutes = 3; minutes < 10; minutes += 3) {
            pass(Duration.ofMinutes(3));
            assertThat(expiring.get("busy")).isNotNull();
        }
        assertThat(expiring.get("idle")).isNull();
        pass(Duration.ofMinutes(2));
        assertThat(expiring.get("busy", () -> "reloaded")).isEqualTo("reloaded");
        expiring.store.cleanUp();
        assertThat(entriesOf(expiring)).isOne();
    }

    @Test
    void manyExpiredEntriesAreFreedPromptlyInTheBackground() {
        PoolCache expiring = cacheWith(Caches.expiring(Duration.ofMillis(100), null));
        for (int key = 0; key < 50_000; key++) {
            expiring.put(key, "value");
        }
        assertThat(entriesOf(expiring)).isEqualTo(50_000);

        pass(Duration.ofMinutes(1));

        await().atMost(Duration.ofSeconds(40)).until(() -> liveBlocks() == 0);
    }

    @Test
    void afterTheCloseCallsSucceedAndNothingIsCached() {
        CompletableFuture<String> source = new CompletableFuture<>();
        CompletableFuture<String> loading = cache.retrieve(1, () -> source);
        manager.close();
        pool.close();

        source.complete("late");
        cache.put(2, "late");
        manager.getCache("new").put(2, "late");

        assertThat(loading).isCompletedWithValue("late");
        assertThat(cache.get(3, () -> "late")).isEqualTo("late");
        assertThat(cache.invalidate()).isFalse();
    }

    private static <T> FutureTask<T> waiting(FutureTask<T> task) {
        Thread thread = Thread.ofPlatform().daemon().start(task);
        await().pollInterval(Duration.ofMillis(1))
                .until(() -> thread.getState().name().endsWith("WAITING"));
        return task;
    }
}
