package io.slabpool;

import static io.slabpool.Bytes.MIB;
import static io.slabpool.Threads.inParallel;
import static org.assertj.core.api.Assertions.assertThat;

import io.slabpool.core.Engine;
import io.slabpool.os.BackEnd;
import io.slabpool.os.SimulatedPlatform;
import java.lang.foreign.ValueLayout;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Windows does not promise that a released page reads as zeros. Here it never does. */
@NeedsNativeAccess
class NoisyReleaseTest extends StoreFixture {

    private final BackEnd noisy = SimulatedPlatform.backEndOf("windows");

    @Test
    void noOldHandleRevivesAndEveryNewOneWorks() {
        FixedPool pool =
                open(FixedPool.builder("orders", 64).maxSize(MIB).backEnd(noisy).unattended());
        List<Long> stale = new ArrayList<>();

        for (int round = 0; round < 5; round++) {
            List<Long> handles = repeat(5000, pool::allocate);
            assertThat(stale).noneMatch(((Engine) pool).states::isLive);
            Invariants.check(pool);
            handles.forEach(pool::free);
            stale.addAll(handles);
            assertThat(pool.trim()).isPositive();
            assertThat(pool.memory().get(ValueLayout.JAVA_LONG, 0)).isNotZero();
            assertThat(stale).noneMatch(((Engine) pool).states::isLive);
        }

        assertThat(new HashSet<>(stale)).hasSize(stale.size());
    }

    @ParameterizedTest
    @ValueSource(longs = {100, 5000, 2 * MIB})
    void aPoolThatWipesStillHandsOutZeros(long size) {
        VariablePool pool = open(VariablePool.builder("secrets")
                .maxSize(8 * MIB)
                .wipeOnFree(true)
                .backEnd(noisy));
        for (int round = 0; round < 3; round++) {
            try (Lease lease = pool.lease(size)) {
                Bytes.assertFilled(lease.segment(), 0);
                lease.segment().fill((byte) 7);
            }
            pool.trim();
        }
    }

    @Test
    void aStoresReadersThatStrayIntoReleasedPagesTrustNothing() throws Exception {
        VariablePool pool = open(VariablePool.builder("values").maxSize(8 * MIB).backEnd(noisy));
        Store store = pool.store().timeToIdle(Duration.ofHours(1)).build();
        AtomicBoolean done = new AtomicBoolean();

        inParallel(false, 4, index -> {
            Random own = new Random(index);
            for (int round = 0; index == 0 && round < 300; round++) {
                own.ints(300, 0, 400).forEach(key -> store.put(key(key), value(key, own.nextInt(3000))));
                store.clear();
                pool.trim();
            }
            done.compareAndSet(false, index == 0);
            while (!done.get()) {
                int key = own.nextInt(400);
                Stream.ofNullable(store.get(key(key))).forEach(value -> assertValueOf(key, value));
            }
        });

        assertThat(store.stats().hits()).isPositive();
        assertThat(pool.stats().releasedBytes()).isGreaterThan(8 * MIB);
    }
}
