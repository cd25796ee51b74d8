package io.slabpool;

import static io.slabpool.Bytes.MIB;
import static io.slabpool.Bytes.assertFilled;
import static io.slabpool.Pool.NONE;
import static io.slabpool.Threads.eventuallyAfterGc;
import static io.slabpool.Threads.inParallel;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.lang.foreign.MemorySegment;
import org.junit.jupiter.api.Test;

/** Leases that are dropped unclosed, and blocks that outlive their pool. */
class LeakTest extends PoolTest {

    private VariablePool poolWith(LeakDetection level) {
        return open(VariablePool.builder("leaky").leakDetection(level).unattended());
    }

    private static void awaitLeaks(Pool pool, long least) {
        ManualClock clock = new ManualClock(pool);
        eventuallyAfterGc(() -> {
            clock.advance(DELAY);
            assertThat(pool.stats().leaks()).isGreaterThanOrEqualTo(least);
        });
    }

    private static Lease leakFromHere(VariablePool pool) {
        return pool.lease(100);
    }

    private static Lease leakFromThere(VariablePool pool) {
        return pool.lease(200);
    }

    @Test
    void fullCountsEveryLeakAndLogsEachSiteOnce() {
        VariablePool pool = poolWith(LeakDetection.FULL);
        Lease stillHeld = pool.lease(1);
        for (int i = 0; i < 50; i++) {
            pool.lease(300).close();
            leakFromHere(pool);
            leakFromThere(pool);
        }

        awaitLeaks(pool, 100);

        assertThat(pool.stats().leaks()).isEqualTo(100);
        assertThat(warnings.containing("leaked")).hasSize(2);
        assertThat(warnings.containing("leakFromHere"))
                .singleElement()
                .asString()
                .contains("'leaky'", "100 bytes");
        assertThat(warnings.containing("leakFromThere")).hasSize(1);
        stillHeld.close();
    }

    @Test
    void theHousekeeperReportsLeaksWithNoCallToThePool() {
        leakFromHere(open(VariablePool.builder("leaky").leakDetection(LeakDetection.FULL)));

        eventuallyAfterGc(() -> assertThat(warnings.containing("leakFromHere")).hasSize(1));
    }

    @Test
    void sampledFindsASteadyLeakByTrackingASmallShareAndOffFindsNone() {
        VariablePool off = poolWith(LeakDetection.OFF);
        VariablePool sampled = poolWith(LeakDetection.SAMPLED);
        for (int i = 0; i < 20_000; i++) {
            leakFromHere(off);
            leakFromThere(sampled);
        }

        awaitLeaks(sampled, 1);
        awaitLeaks(off, 0);

        assertThat(sampled.stats().leaks()).isLessThan(200);
        assertThat(off.stats().leaks()).isZero();
        assertThat(warnings.containing("leaked")).singleElement().asString().contains("leakFromThere");
    }

    @Test
    void aLeakedBlockIsNotReusedWhileAViewMayReachIt() {
        FixedPool pool = open(FixedPool.builder("leaky", 64)
                .maxSize(64)
                .leakDetection(LeakDetection.FULL)
                .unattended());
        MemorySegment view = pool.lease().segment().fill((byte) 7);

        awaitLeaks(pool, 1);
        pool.trim();

        assertThat(pool.tryAllocate()).isEqualTo(NONE);
        assertFilled(view, 7);
    }

    @Test
    void withFullTheReportAtCloseListsTheSitesOfHandlesAndLeasesSmallAndLarge() {
        VariablePool pool = poolWith(LeakDetection.FULL);
        pool.free(pool.allocate(16));
        allocateTwoLargeBlocks(pool);
        Lease lease = leakFromHere(pool);

        pool.close();

        assertThat(warnings.containing("was closed"))
                .singleElement()
                .asString()
                .contains("'leaky'", "3 live blocks", pool.stats().usedBytes() + " bytes")
                .containsPattern("\n2 allocated\n\tat .*allocateTwoLargeBlocks")
                .containsPattern("\n1 allocated\n\tat .*leakFromHere");
        lease.close();
    }

    private static void allocateTwoLargeBlocks(VariablePool pool) {
        for (int i = 0; i < 2; i++) {
            pool.allocate(8 * MIB);
        }
    }

    @Test
    @NeedsSpareAddresses
    void fullForgetsOldFreesRatherThanGrowing() throws Exception {
        VariablePool pool = poolWith(LeakDetection.FULL);
        long old = pool.allocate(1000);
        pool.free(old);

        inParallel(
                false,
                1,
                _ -> { // on a shallow stack, which is quick to record
                    for (int i = 0; i < 65_536; i++) {
                        pool.free(pool.allocate(16));
                    }
                });

        assertThatThrownBy(() -> pool.free(old)).hasMessageContaining("not among the last");
    }
}
