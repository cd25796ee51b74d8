package io.slabpool;

import static io.slabpool.Bytes.MIB;
import static io.slabpool.Pool.NONE;
import static io.slabpool.Threads.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slabpool.core.Engine;
import io.slabpool.limit.Admissions;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code allocateAll} and {@code freeAll}. */
class BatchTest extends PoolTest {

    private static final int SLOTS = 1000;

    private final FixedPool pool =
            open(FixedPool.builder("nodes", 64).maxSize(SLOTS * 64).unattended());

    @ParameterizedTest(name = "virtual: {0}")
    @ValueSource(booleans = {false, true})
    void anArrayOfAnyLengthIsFilledAndFreed(boolean virtual) throws Exception {
        Threads.inParallel(virtual, 1, _ -> {
            for (int round = 0; round < 200; round++) {
                long[] handles = new long[round % 10 == 0 ? SLOTS : random.nextInt(300)];

                pool.allocateAll(handles);

                assertThat(Arrays.stream(handles)
                                .map(handle -> pool.segment(handle).address()))
                        .doesNotHaveDuplicates();
                assertThat(pool.stats().liveBlocks()).isEqualTo(handles.length);
                pool.freeAll(handles);
                assertThat(pool.stats().liveBlocks()).isZero();
            }
        });
    }

    @Test
    void anArrayThatDoesNotFitAllocatesNothing() {
        long held = pool.allocate();
        long[] handles = new long[SLOTS];
        Arrays.fill(handles, held);

        assertThatThrownBy(() -> pool.allocateAll(handles))
                .isInstanceOf(PoolExhaustedException.class)
                .hasMessageContainingAll("no room for 64000 bytes", "64 bytes are in use by 1 blocks");

        assertThat(handles).containsOnly(NONE);
        assertThat(pool.stats().liveBlocks()).isOne();
        pool.close();
        assertThatIllegalStateException().isThrownBy(() -> pool.allocateAll(new long[0]));
    }

    @Test
    void anArrayLongerThanThePoolIsRefusedAtOnce() {
        assertThatThrownBy(() -> pool.allocateAll(new long[SLOTS + 1])).isInstanceOf(PoolExhaustedException.class);

        assertThat(pool.stats().allocations()).isZero();
    }

    @Test
    void theGoodHandlesAreFreedAndTheBadOnesNamed() {
        VariablePool mixed = open(VariablePool.builder("mixed"));
        long[] warm = new long[64];
        for (int round = 0; round < 20; round++) {
            pool.allocateAll(warm);
            pool.freeAll(warm);
        }
        long twice = pool.allocate();
        long large = mixed.allocate(2 * MIB);

        assertThatThrownBy(() -> pool.freeAll(new long[] {pool.allocate(), NONE, twice, large, twice, pool.allocate()}))
                .isInstanceOf(InvalidHandleException.class)
                .hasMessageContainingAll("3 of 6", "index 1", "Pool.NONE");
        assertThatThrownBy(() -> mixed.freeAll(new long[] {twice, large, mixed.allocate(1)}))
                .isInstanceOf(InvalidHandleException.class);

        assertThat(pool.stats().liveBlocks() + mixed.stats().liveBlocks()).isZero();
        assertThat(pool.stats().rejectedHandles()).isOne();
    }

    @Test
    void ofTwoThreadsThatFreeOneArrayEachBlockGoesToOne() throws Exception {
        long[][] arrays = new long[2000][];
        FixedPool large = open(FixedPool.builder("raced", 8));
        Arrays.setAll(arrays, _ -> new long[64]);
        Arrays.stream(arrays).forEach(large::allocateAll);
        AtomicInteger invalid = new AtomicInteger();

        Threads.inParallel(false, 2, _ -> {
            for (long[] handles : arrays) {
                try {
                    large.freeAll(handles);
                } catch (InvalidHandleException e) {
                    invalid.addAndGet(Integer.parseInt(e.getMessage().split(" ", 2)[0]));
                }
            }
        });

        assertThat(invalid).hasValue(2000 * 64);
        assertThat(large.stats().liveBlocks()).isZero();
    }

    @Test
    void freeingAnArrayServesAWaiter() throws Exception {
        long[] all = new long[SLOTS];
        pool.allocateAll(all);
        Admissions.neverRecheck(((Engine) pool).admission);
        var waiter = Threads.start(false, () -> pool.allocate(PATIENCE));
        Threads.eventually(() -> assertThat(pool.stats().pending()).isOne());

        pool.freeAll(all);

        pool.free(waiter.join());
    }
}
