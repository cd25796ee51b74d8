package io.slabpool;

import static io.slabpool.Threads.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;

import io.slabpool.cache.Cache;
import io.slabpool.limit.Admissions;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A lease remembers the cache that it came from, and much can happen to that cache before the lease is closed. */
class LeaseHomeTest extends PoolTest {

    private static final int SLOT = 1024;
    private static final int SLOTS = 64;

    private final DefaultFixedPool pool = (DefaultFixedPool)
            open(FixedPool.builder("homes", SLOT).maxSize(SLOTS * SLOT).unattended());

    @Test
    void aLeaseOutlivesTheCacheThatItsThreadHasLeft() {
        Lease lease = leaseFromAHit();
        Cache own = Objects.requireNonNull(pool.cacheTable.own(0));
        pool.classCaches.close(own);

        lease.close();

        assertThat(own.hasEntry()).isFalse();
        assertEverySlotCanBeLeased();
    }

    @ParameterizedTest(name = "virtual: {0}")
    @ValueSource(booleans = {false, true})
    void aLeaseOutlivesItsThread(boolean virtual) throws Exception {
        Lease lease = Threads.start(virtual, this::leaseFromAHit).join();
        pool.trim();

        lease.close();

        assertEverySlotCanBeLeased();
    }

    @ParameterizedTest(name = "virtual: {0}")
    @ValueSource(booleans = {false, true})
    void aCloseBesideTheCacheServesAWaiter(boolean virtual) throws Exception {
        long served = Threads.start(virtual, () -> {
                    Lease lease = leaseFromAHit();
                    List<Lease> others = leaseAll();
                    Admissions.neverRecheck(pool.admission);
                    var waiter = Threads.start(false, () -> pool.allocate(PATIENCE));
                    Threads.eventually(() -> assertThat(Admissions.isAsleep(pool.admission, waiter.thread()))
                            .isTrue());

                    lease.close();

                    assertThat(pool.stats().pending()).isZero();
                    others.forEach(Lease::close);
                    return waiter.join();
                })
                .join();

        pool.free(served);
        assertEverySlotCanBeLeased();
    }

    private Lease leaseFromAHit() {
        for (int attempt = 0; attempt < 1_000_000; attempt++) {
            long misses = pool.stats().cacheMisses();
            Lease lease = pool.lease();
            if (pool.stats().cacheMisses() == misses) {
                return lease;
            }
            lease.close();
            repeat(32, pool::allocate).forEach(pool::free);
        }
        throw new AssertionError("The cache never grew");
    }

    private List<Lease> leaseAll() {
        return Stream.generate(pool::tryLease).takeWhile(Objects::nonNull).toList();
    }

    private void assertEverySlotCanBeLeased() {
        assertThat(pool.stats().liveBlocks()).isZero();
        List<Lease> all = leaseAll();
        assertThat(all.stream().map(lease -> lease.segment().address()))
                .hasSize(SLOTS)
                .doesNotHaveDuplicates();
        all.forEach(Lease::close);
    }
}
