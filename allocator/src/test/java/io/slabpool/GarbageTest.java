package io.slabpool;

import static io.slabpool.Bytes.MIB;
import static io.slabpool.Threads.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;
import org.junit.jupiter.api.Test;

/** Handles exist so that allocation need not feed the collector. */
class GarbageTest extends PoolTest {

    private static final int CYCLES = 100_000;

    private static void assertNoGarbage(LongSupplier allocate, LongConsumer free) {
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        eventually(
                () -> { // once the JIT compiler has been there
                    long before = threads.getCurrentThreadAllocatedBytes();
                    for (int i = 0; i < CYCLES; i++) {
                        free.accept(allocate.getAsLong());
                    }
                    assertThat(threads.getCurrentThreadAllocatedBytes() - before)
                            .isLessThan(CYCLES);
                });
    }

    @Test
    void aCacheHitMakesNoGarbage() {
        FixedPool fixed = open(FixedPool.builder("fixed", 64));
        VariablePool variable = open(VariablePool.builder("variable"));

        assertNoGarbage(fixed::allocate, fixed::free);
        assertNoGarbage(() -> variable.allocate(100), variable::free);
        for (long size : new long[] {MIB, MIB + 1, 64 * MIB}) {
            assertNoGarbage(() -> variable.allocate(size), variable::free);
        }
        try (LocalCache cache = fixed.localCache()) {
            assertNoGarbage(cache::allocate, cache::free);
        }
    }
}
