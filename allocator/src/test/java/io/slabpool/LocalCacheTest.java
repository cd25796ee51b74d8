package io.slabpool;

import static io.slabpool.Pool.NONE;
import static io.slabpool.Threads.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.slabpool.Threads.Running;
import io.slabpool.core.Engine;
import io.slabpool.limit.Admission;
import io.slabpool.limit.Admissions;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The rules and the price of a cache that belongs to one thread. */
class LocalCacheTest extends PoolTest {

    private final FixedPool pool =
            open(FixedPool.builder("nodes", 64).maxSize(10 * 64).unattended());

    private LocalCache cacheHoldingEverySlot() {
        LocalCache cache = pool.localCache();
        for (int round = 0; round < 3; round++) { // the first two earn its capacity
            repeat(10, cache::allocate).forEach(cache::free);
        }
        return cache;
    }

    @Test
    void itTakesTheSameHandlesAsItsPool() {
        try (LocalCache cache = pool.localCache()) {
            long fromPool = pool.allocate();
            cache.free(fromPool);
            long fromCache = cache.allocate();
            pool.free(fromCache);

            assertThatThrownBy(() -> pool.free(fromPool)).isInstanceOf(InvalidHandleException.class);
            assertThatThrownBy(() -> cache.free(fromCache)).isInstanceOf(InvalidHandleException.class);
        }
    }

    @ParameterizedTest(name = "virtual: {0}")
    @ValueSource(booleans = {false, true})
    void anotherThreadMayNotUseIt(boolean virtual) {
        try (LocalCache cache = pool.localCache()) {
            long handle = cache.allocate();
            List<ThrowingCallable> uses = List.of(cache::allocate, () -> cache.free(handle), cache::close);

            assertThat(uses)
                    .allSatisfy(use -> assertThat(Threads.start(virtual, () -> catchThrowable(use))
                                    .join())
                            .isInstanceOf(WrongThreadException.class)
                            .hasMessageContaining("'nodes'"));
            cache.free(handle);
        }
    }

    @Test
    void itsSlotsAreOutOfReachUntilItIsClosed() {
        LocalCache cache = cacheHoldingEverySlot();
        pool.trim();
        new ManualClock(pool).advance(DELAY.multipliedBy(3));
        assertThatExceptionOfType(PoolExhaustedException.class)
                .isThrownBy(pool::allocate)
                .withMessageContaining("640 bytes lie in caches");

        cache.close();

        assertThat(repeat(10, pool::tryAllocate)).doesNotContain(NONE);
    }

    @Test
    void closingItServesAWaiter() throws Exception {
        LocalCache cache = cacheHoldingEverySlot();
        Admission admission = ((Engine) pool).admission;
        Admissions.neverRecheck(admission);
        Running<Long> waiter = Threads.start(false, () -> pool.allocate(Threads.PATIENCE));
        eventually(() ->
                assertThat(Admissions.isAsleep(admission, waiter.thread())).isTrue());

        cache.close();

        assertThat(pool.stats().pending()).isZero();
        assertThat(waiter.join()).isNotEqualTo(NONE);
    }

    @ParameterizedTest(name = "virtual: {0}")
    @ValueSource(booleans = {false, true})
    void theSlotsOfADeadOwnerComeBackOnDemandOrWithTime(boolean virtual) throws Exception {
        Threads.start(virtual, this::cacheHoldingEverySlot).join();
        Threads.start(virtual, this::cacheHoldingEverySlot).join();
        assertThat(pool.stats().cachedBytes()).isEqualTo(640);

        new ManualClock(pool).advance(DELAY);

        assertThat(pool.stats().cachedBytes()).isZero();
    }

    @Test
    void aWaiterGetsTheSlotsThatATrimHasTakenFromADeadOwner() throws Exception {
        CountDownLatch filled = new CountDownLatch(1);
        CountDownLatch end = new CountDownLatch(1);
        Running<Boolean> owner = Threads.start(false, () -> {
            cacheHoldingEverySlot();
            filled.countDown();
            return end.await(1, TimeUnit.HOURS);
        });
        filled.await();
        Running<Long> waiter = Threads.start(false, () -> pool.allocate(Duration.ofDays(1)));
        eventually(() -> assertThat(pool.stats().pending()).isOne());
        end.countDown();
        owner.join();

        pool.trim();

        assertThat(waiter.join()).isNotEqualTo(NONE);
    }

    @Test
    void onceClosedItRefusesEveryUseButItsBlocksLiveOn() {
        LocalCache cache = pool.localCache();
        long handle = cache.allocate();

        cache.close();
        cache.close();

        assertThatIllegalStateException().isThrownBy(cache::allocate).withMessageContaining("closed");
        assertThatIllegalStateException().isThrownBy(() -> cache.free(handle));
        pool.free(handle);
    }

    @Test
    void aClosedPoolOpensNone() {
        pool.close();

        assertThatIllegalStateException().isThrownBy(pool::localCache).withMessageContaining("closed");
    }
}
