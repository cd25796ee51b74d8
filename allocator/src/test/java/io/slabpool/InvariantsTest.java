package io.slabpool;

import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import io.slabpool.slab.SlabFaults;
import io.slabpool.slab.SlotStates;
import java.util.function.ObjLongConsumer;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** A checker that cannot fail proves nothing, so each layer is damaged in turn. */
@NeedsNativeAccess
class InvariantsTest {

    static Stream<Arguments> faults() {
        return Stream.of(
                fault(
                        "liveBlocks counts the live slots",
                        (pool, _) -> SlabFaults.loseSlot(pool.classCaches.sizeClass())),
                fault("a slot is at most one of", (pool, live) -> pool.classCaches.give(SlotStates.successor(live))),
                fault("a slot is at most one of", (pool, live) -> pool.classes.give(live)),
                fault("no slot is cached twice", (pool, _) -> {
                    long handle = pool.take(0);
                    pool.allocate(); // makes room for both
                    pool.give(0, handle);
                    pool.give(0, handle);
                }),
                fault("a ceiling obeys", (pool, _) -> pool.limitState.shut()),
                fault("the limit state is shut only", (pool, _) -> {
                    pool.limitState.shut();
                    pool.caches.drain();
                }),
                fault("a slab counts its ready slots", (pool, _) -> SlabFaults.flipReadyBit(pool.slabs)),
                fault("a slab is filed by its occupancy", (pool, _) -> SlabFaults.misfile(pool.slabs)),
                fault("spans tile the range", (pool, _) -> SlabFaults.loseSpan(pool.slabs)),
                fault("the quota counts", (pool, _) -> SlabFaults.loseQuota(pool.slabs)),
                fault("the pages under a slot", (pool, _) -> SlabFaults.vacateAllPages(pool.slabs)),
                fault("the states of an open slab", (pool, _) -> SlabFaults.vacateAllStates(pool.slabs)),
                fault("only open slabs hold pages of states", (pool, _) -> SlabFaults.claimLastStates(pool.slabs)),
                fault("a free span holds on to no page", (pool, _) -> SlabFaults.claimLastPage(pool.slabs)));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("faults")
    void namesTheInvariantThatAFaultBreaks(String invariant, ObjLongConsumer<DefaultFixedPool> fault) {
        FixedPool pool = FixedPool.builder("damaged", 64).unattended().build(); // not fit to be closed afterwards
        long live = pool.allocate();
        PoolTest.repeat(20, pool::allocate).forEach(pool::free); // which earns a cache
        Invariants.check(pool);

        fault.accept((DefaultFixedPool) pool, live);

        assertThatThrownBy(() -> Invariants.check(pool))
                .isInstanceOf(AssertionError.class)
                .hasMessageContaining(invariant);
    }

    private static Arguments fault(String invariant, ObjLongConsumer<DefaultFixedPool> fault) {
        return arguments(invariant, fault);
    }
}
