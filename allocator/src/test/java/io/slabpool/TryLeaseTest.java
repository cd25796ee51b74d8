package io.slabpool;

import static io.slabpool.Bytes.MIB;
import static io.slabpool.Bytes.assertFilled;
import static io.slabpool.Threads.PATIENCE;
import static io.slabpool.Threads.eventuallyAfterGc;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Leases that may be refused, and leases of no bytes. */
class TryLeaseTest extends PoolTest {

    private static void fillsThePoolAndThenReturnsNull(Pool pool, long size, Supplier<Lease> tryLease) {
        List<Lease> leases =
                Stream.generate(tryLease).takeWhile(Objects::nonNull).toList();

        assertThat(leases).hasSize((int) (MIB / size));
        assertThat(leases.getLast().segment().byteSize()).isEqualTo(size);
        assertThat(pool.stats().exhaustions()).isOne();

        leases.getFirst().close();
        try (Lease again = tryLease.get()) {
            assertThat(again).isNotNull();
        }
        leases.forEach(Lease::close);
        assertThat(pool.stats().liveBlocks()).isZero();

        pool.close();
        assertThatIllegalStateException().isThrownBy(tryLease::get);
    }

    @Test
    void aFixedPoolReturnsNullAtItsLimit() {
        FixedPool pool = open(FixedPool.builder("fixed", 1024).maxSize(MIB));
        fillsThePoolAndThenReturnsNull(pool, 1024, pool::tryLease);
    }

    @ParameterizedTest
    @ValueSource(longs = {1024, 256 << 10})
    void aVariablePoolReturnsNullAtItsLimit(long size) {
        VariablePool pool = open(VariablePool.builder("io").maxSize(MIB));
        fillsThePoolAndThenReturnsNull(pool, size, () -> pool.tryLease(size));
    }

    @Test
    void aSizeThatCanNeverFitIsAnErrorAndNotARefusal() {
        VariablePool pool = open(VariablePool.builder("io").maxSize(MIB));

        assertThatIllegalArgumentException().isThrownBy(() -> pool.tryLease(-1));
        assertThatIllegalArgumentException().isThrownBy(() -> pool.tryLease(MIB + 1));
    }

    private static void leaseNothingInEveryWay(VariablePool pool) throws InterruptedException {
        for (Lease empty : List.of(pool.lease(0), pool.tryLease(0), pool.lease(0, PATIENCE))) {
            assertThat(empty.segment().byteSize()).isZero();
            assertThat(empty.buffer().capacity()).isZero();
            assertThat(empty.buffer().isDirect()).isTrue();
            empty.close();
            empty.close();
            assertThatIllegalStateException().isThrownBy(empty::segment);
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anEmptyLeaseNeedsNoRoomAndFreesNobodysBlock(boolean checks) throws InterruptedException {
        assumeTrue(!checks || Platform.hasNativeAccess(), "guarding views needs native access");
        VariablePool pool =
                open(VariablePool.builder("io").maxSize(MIB).guardViews(checks).wipeOnFree(checks));
        leaseNothingInEveryWay(pool);

        try (Lease everything = pool.lease(MIB)) {
            everything.segment().fill((byte) 7);
            leaseNothingInEveryWay(pool);
            assertFilled(everything.segment(), 7);
            assertThat(pool.stats().liveBlocks()).isOne();
        }
        pool.trim();
        leaseNothingInEveryWay(pool);
        assertThat(pool.stats().exhaustions()).isZero();

        pool.close();
        assertThatIllegalStateException().isThrownBy(() -> pool.lease(0));
        assertThatIllegalStateException().isThrownBy(() -> pool.tryLease(0));
    }

    @Test
    void aDroppedLeaseIsALeakUnlessItIsEmpty() {
        VariablePool pool = open(VariablePool.builder("io").leakDetection(LeakDetection.FULL));
        pool.tryLease(0);
        pool.tryLease(5);

        eventuallyAfterGc(() -> assertThat(pool.stats().leaks()).isPositive());
        pool.close();

        assertThat(warnings.containing("of 5 bytes")).hasSize(1);
        assertThat(pool.stats().leaks()).isOne();
    }
}
