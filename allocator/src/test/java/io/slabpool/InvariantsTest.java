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
class InvariantsTest {

    static Stream<Arguments> faults() {
        return Stream.of(
                fault(
                        "a slot is exactly one of",
                        (stock, live) -> stock.slabs.states().retire(live)),
                fault("a slot is exactly one of", (stock, live) -> stock.classes[0].give(SlotStates.successor(live))),
                fault(
                        "a slot is exactly one of",
                        (stock, live) -> stock.classes[0].sizeClass().give(live)),
                fault("no slot is cached twice", (stock, _) -> {
                    long handle = stock.classes[0].take();
                    stock.classes[0].give(handle);
                    stock.classes[0].give(handle);
                }),
                fault("a ceiling obeys", (stock, _) -> stock.gate.shut()),
                fault("the gate is shut only", (stock, _) -> {
                    stock.gate.shut();
                    stock.reclaim();
                }),
                fault("a slab counts its taken slots", (stock, _) -> SlabFaults.flipVacancyBit(stock.slabs)),
                fault(
                        "a slab is filed by its occupancy",
                        (stock, _) -> SlabFaults.misfile(stock.slabs, stock.classes[0].sizeClass())),
                fault("spans tile the range", (stock, _) -> SlabFaults.loseSpan(stock.slabs)),
                fault("the pages under a taken slot", (stock, _) -> SlabFaults.vacateAllPages(stock.slabs)),
                fault("the states of an open slab", (stock, _) -> SlabFaults.vacateAllStates(stock.slabs)),
                fault("a free span holds on to no page", (stock, _) -> SlabFaults.claimLastPage(stock.slabs)));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("faults")
    void namesTheInvariantThatAFaultBreaks(String invariant, ObjLongConsumer<Stock> fault) {
        FixedPool pool = FixedPool.builder("damaged", 64).unattended().build(); // not fit to be closed afterwards
        long live = pool.allocate();
        Invariants.check(pool);

        fault.accept(((AbstractPool) pool).stock, live);

        assertThatThrownBy(() -> Invariants.check(pool))
                .isInstanceOf(AssertionError.class)
                .hasMessageContaining(invariant);
    }

    private static Arguments fault(String invariant, ObjLongConsumer<Stock> fault) {
        return arguments(invariant, fault);
    }
}
