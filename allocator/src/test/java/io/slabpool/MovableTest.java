package io.slabpool;

import static io.slabpool.Bytes.KIB;
import static io.slabpool.Bytes.MIB;
import static io.slabpool.Bytes.assertFilled;
import static io.slabpool.Threads.eventuallyAfterGc;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a movable block and its pins promise, wherever the block is. */
class MovableTest extends PoolTest {

    private final VariablePool pool =
            open(VariablePool.builder("values").wipeOnFree(true).unattended());

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 65, 100_001, 3_000_001})
    void itsViewsAndCopiesHaveExactlyItsBytes(int size) {
        byte[] bytes = new byte[size];
        random.nextBytes(bytes);

        try (Movable block = pool.movable(bytes);
                Pin pin = block.pin()) {
            assertThat(block.size()).isEqualTo(size);
            assertThat(block.toByteArray()).isEqualTo(bytes);
            assertThat(pin.segment().byteSize()).isEqualTo(size);
            assertThat(pin.buffer()).isEqualTo(ByteBuffer.wrap(bytes)).matches(ByteBuffer::isDirect);
        }

        assertThat(pool.stats().liveBlocks()).isZero();
    }

    @Test
    void anEmptyBlockIsEmptyInAPoolThatHasHeldOthers() {
        try (Movable _ = pool.movable(100);
                Movable empty = pool.movable(0);
                Pin pin = empty.pin();
                Lease lease = pool.lease(0)) {
            assertThat(empty.toByteArray()).isEmpty();
            assertThat(pin.segment().byteSize()).isZero();
            assertThat(lease.segment().byteSize()).isZero();
        }
    }

    @ParameterizedTest
    @EnumSource
    void aCloseDuringPinsTakesEffectAtTheLastUnpin(LeakDetection level) {
        VariablePool tracked =
                open(VariablePool.builder("values").wipeOnFree(true).leakDetection(level));
        Movable block = tracked.movable(new byte[] {7, 7});
        List<Pin> pins = Stream.generate(block::pin).limit(3).toList();

        block.close();
        block.close();

        assertThatIllegalStateException().isThrownBy(block::pin).withMessageContainingAll("'values'", "closed");
        assertThatIllegalStateException().isThrownBy(block::toByteArray);
        for (Pin pin : pins) {
            assertThat(tracked.stats().movableBlocks()).isOne();
            assertFilled(pin.segment(), 7);
            pin.close();
            pin.close();
            assertThatIllegalStateException().isThrownBy(pin::buffer).withMessageContaining("closed");
        }
        assertThat(tracked.stats().liveBlocks()).isZero();
        assertThat(tracked.stats().openPins()).isZero();
    }

    @Test
    void aFixedPoolHoldsAsManyBlocksOfBothKindsAsOfOne() {
        FixedPool fixed = open(FixedPool.builder("mixed", 64).maxSize(100 * 64));

        for (int pair = 0; pair < 50; pair++) {
            assertThat(fixed.movable().size()).isEqualTo(64);
            fixed.allocate();
        }

        assertThatThrownBy(fixed::movable).isInstanceOf(PoolExhaustedException.class);
    }

    @Test
    @NeedsNativeAccess
    void blocksOutliveTheirPool() {
        Movable block = pool.movable(new byte[] {1, 2, 3});

        pool.close();

        assertThat(block.toByteArray()).containsExactly(1, 2, 3);
        assertThatIllegalStateException().isThrownBy(() -> pool.movable(1));
        assertThatIllegalStateException().isThrownBy(() -> pool.movable(0));
        block.close();
        assertThat(pool.stats().committedBytes()).isZero();
    }

    @Test
    void thePoolForgetsAClosedBlock() {
        pool.movable(KIB);
        WeakReference<Movable> closed = new WeakReference<>(pool.movable(KIB));

        closed.get().close();

        eventuallyAfterGc(() -> assertThat(closed.get()).isNull());
    }

    @Test
    void fullLeakDetectionShowsOpenPinsAndReportsWhatIsDroppedUnclosed() {
        VariablePool tracked = open(VariablePool.builder("leaky").leakDetection(LeakDetection.FULL));
        Movable kept = tracked.movable(MIB);
        Pin open = pinHere(kept);
        assertThat(tracked.describeLiveBlocks())
                .contains("1 live blocks", "1 open pins")
                .containsPattern("\n1 pinned\n\tat .*pinHere");
        open.close();

        pinHere(kept);
        dropOne(tracked);

        eventuallyAfterGc(() -> assertThat(tracked.stats().leaks()).isEqualTo(2));
        assertThat(warnings.containing("leaked a pin"))
                .singleElement()
                .asString()
                .contains("pinHere");
        assertThat(warnings.containing("leaked a movable block"))
                .singleElement()
                .asString()
                .contains("dropOne", "100 bytes");
        kept.close();
    }

    private static Pin pinHere(Movable block) {
        return block.pin();
    }

    private static void dropOne(VariablePool pool) {
        pool.movable(100);
    }
}
