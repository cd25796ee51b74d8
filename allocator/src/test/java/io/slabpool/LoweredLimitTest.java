package io.slabpool;

import static io.slabpool.Bytes.KIB;
import static io.slabpool.Bytes.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import io.slabpool.core.Engine;
import io.slabpool.limit.Admission;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** What a pool grants once its limit has been lowered. */
class LoweredLimitTest extends StoreFixture {
    @Test
    @NeedsNativeAccess
    void pagesThatCannotBeReleasedAreStillUsed() {
        ScriptedBackEnd backEnd = new ScriptedBackEnd();
        backEnd.refusesRelease = true;
        VariablePool pool = open(
                VariablePool.builder("io").maxSize(16 * MIB).backEnd(backEnd).unattended());
        pool.lease(8 * MIB).close();

        pool.setMaxSize(4 * MIB);

        pool.lease(100).close();
        try (Lease _ = pool.lease(3 * MIB)) {
            assertThat(pool.tryLease(2 * MIB)).isNull();
        }
        assertThat(pool.stats().committedBytes()).isEqualTo(8 * MIB);
        backEnd.refusesRelease = false;
    }

    @Test
    void aFreedBlockBeyondTheLimitIsNotHandedOutAgain() {
        VariablePool pool = poolOf(16 * MIB);
        long held = pool.allocate(8 * MIB + 512 * KIB);
        pool.setMaxSize(8 * MIB);
        pool.free(held);

        long next = pool.allocate(8 * MIB);

        assertThat(pool.stats().usedBytes()).isEqualTo(8 * MIB);
        pool.free(next);
    }

    @Test
    void aRequestThatCanNeverFitHoldsUpNobody() throws InterruptedException {
        VariablePool pool = poolOf(16 * MIB);
        Admission admission = ((Engine) pool).admission;
        pool.setMaxSize(MIB);
        List<Long> meanwhile = new ArrayList<>();

        long handle = admission.await(2 * MIB, Long.MAX_VALUE, () -> {
            meanwhile.add(admission.take(100, false));
            return false;
        });

        meanwhile.stream().filter(other -> other != Pool.NONE).forEach(((Engine) pool).classes::give);
        assertThat(handle).isEqualTo(Pool.NONE);
        assertThat(meanwhile).doesNotContain(Pool.NONE);
        assertThat(pool.stats().exhaustions()).isOne();
    }
}
