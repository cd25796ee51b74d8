package io.slabpool;

import static io.slabpool.Bytes.MIB;
import static io.slabpool.Bytes.assertFilled;
import static io.slabpool.Threads.eventuallyAfterGc;
import static io.slabpool.Threads.inParallel;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import io.slabpool.Threads.Running;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.Pipe;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** With guard-views, a view ends with the lease, pin or handle that it came from. */
@NeedsNativeAccess
class GuardViewsTest extends PoolTest {

    /** More than a pipe holds, so that a write of it blocks. */
    private static final int BIG = 256 << 10;

    private final VariablePool io =
            open(VariablePool.builder("io").guardViews(true).unattended());
    private final FixedPool fixed =
            open(FixedPool.builder("fixed", BIG).slabSize(MIB).guardViews(true).unattended());

    private static void assertEnded(MemorySegment view) {
        assertThatIllegalStateException().isThrownBy(() -> view.get(JAVA_BYTE, 0));
        assertThatIllegalStateException().isThrownBy(() -> view.fill((byte) 1));
    }

    @ParameterizedTest
    @ValueSource(longs = {64, 8 << 20})
    void everyViewOfALeaseEndsWithItAndTheNextOwnersDoesNot(long size) {
        Lease lease = io.lease(size);
        MemorySegment segment = lease.segment();
        MemorySegment slice = lease.segment().asSlice(8);
        ByteBuffer buffer = lease.buffer().duplicate();
        lease.close();

        try (Lease next = io.lease(size)) {
            MemorySegment nextView = next.segment().fill((byte) 7);
            assertEnded(segment);
            assertEnded(slice);
            assertThatIllegalStateException().isThrownBy(() -> buffer.put((byte) 1));
            assertFilled(nextView, 7);
        }
    }

    @Test
    void aViewServesAnyThreadAndAnyThreadEndsIt() throws Exception {
        Lease lease = fixed.lease();
        MemorySegment view = lease.segment().fill((byte) 7);

        inParallel(true, 1, _ -> {
            assertFilled(view, 7);
            lease.close();
        });

        assertEnded(view);
    }

    @Test
    void aViewEndsWithItsOwnPinOnly() {
        Movable block = io.movable(new byte[] {7, 7});
        Pin first = block.pin();
        Pin second = block.pin();
        MemorySegment firstView = first.segment();
        MemorySegment secondView = second.segment();

        first.close();
        block.close();
        assertEnded(firstView);
        assertFilled(secondView, 7);

        second.close();
        assertEnded(secondView);
    }

    @Test
    void aViewOfAHandleEndsWhenItIsFreedButOneOfTheWholePoolDoesNot() {
        long handle = io.allocate(64);
        MemorySegment view = io.segment(handle).fill((byte) 7);
        MemorySegment unguarded = io.memory().asSlice(io.offset(handle), 64);

        io.free(handle);

        assertEnded(view);
        assertFilled(unguarded, 7);
    }

    @Test
    void aLocalCacheEndsViewsWhetherOrNotItHasRoomForTheSlot() {
        try (LocalCache cache = fixed.localCache()) {
            for (long handle : repeat(40, cache::allocate)) {
                MemorySegment view = fixed.segment(handle);
                cache.free(handle);
                assertEnded(view);
            }
        }
    }

    /** Returns a block that is alone in its slab, while another slab has one vacant slot. */
    private long straggler() {
        fixed.setCacheSize(0);
        List<Long> handles = repeat(5, fixed::allocate);
        fixed.free(handles.getFirst());
        return handles.getLast();
    }

    @Test
    void relocatingEndsViewsOnlyIfTheBlockMoves() {
        long handle = straggler();
        MemorySegment before = fixed.segment(handle).fill((byte) 7);

        long moved = fixed.relocate(handle);
        MemorySegment after = fixed.segment(moved);

        assertThat(moved).isNotEqualTo(handle);
        assertEnded(before);
        assertThat(fixed.relocate(moved)).isEqualTo(moved);
        assertFilled(after, 7);
    }

    @ParameterizedTest
    @CsvSource({"64, 5000", "5000, 64", "64, 8000000", "8000000, 64", "8000000, 4000000"})
    void reallocatingEndsAViewThatWouldReachBytesGivenUp(long from, long to) {
        long handle = io.allocate(from);
        MemorySegment before = io.segment(handle).fill((byte) 7);

        long result = io.reallocate(handle, to);

        assertEnded(before);
        assertFilled(io.segment(result).asSlice(0, Math.min(from, to)), 7);
    }

    @Test
    void reallocatingWithinASlotKeepsItsViews() {
        long handle = io.allocate(100);
        MemorySegment view = io.segment(handle).fill((byte) 7);

        assertThat(io.reallocate(handle, 101)).isEqualTo(handle);
        assertFilled(view, 7);
    }

    /** Tries to end a view while a write from it is blocked in the kernel, and again after the write. */
    private static void assertEndsOnlyAfterAWrite(Pool pool, MemorySegment view, Runnable end) throws Exception {
        assumeFalse(OS.WINDOWS.isCurrentOs(), "A pipe on Windows is a socket, which takes the write without blocking");
        view.fill((byte) 7);
        long live = pool.stats().liveBlocks();
        Pipe pipe = Pipe.open();
        try (Pipe.SourceChannel source = pipe.source();
                Pipe.SinkChannel sink = pipe.sink()) {
            Running<Integer> write = Threads.start(false, () -> sink.write(view.asByteBuffer()));
            source.read(ByteBuffer.allocate(1));

            assertThatIllegalStateException().isThrownBy(end::run).withMessageContaining("in use by an I/O operation");
            assertThat(pool.stats().liveBlocks()).isEqualTo(live);
            Invariants.check(pool);

            assertFilled(MemorySegment.ofArray(Channels.newInputStream(source).readNBytes(BIG - 1)), 7);
            assertThat(write.join()).isEqualTo(BIG);
        }
        assertFilled(view, 7);
        end.run();
        assertEnded(view);
    }

    @Test
    void closingALeaseOrAPinIsRefusedDuringIo() throws Exception {
        Lease lease = io.lease(BIG);
        assertEndsOnlyAfterAWrite(io, lease.segment(), lease::close);

        try (Movable block = io.movable(BIG)) {
            Pin pin = block.pin();
            assertEndsOnlyAfterAWrite(io, pin.segment(), pin::close);
        }
        assertThat(io.stats().liveBlocks()).isZero();
    }

    @Test
    void freeingAHandleIsRefusedDuringIo() throws Exception {
        long variable = io.allocate(BIG);
        assertEndsOnlyAfterAWrite(io, io.segment(variable), () -> io.free(variable));

        long shared = fixed.allocate();
        assertEndsOnlyAfterAWrite(fixed, fixed.segment(shared), () -> fixed.free(shared));

        try (LocalCache cache = fixed.localCache()) {
            long local = cache.allocate();
            assertEndsOnlyAfterAWrite(fixed, fixed.segment(local), () -> cache.free(local));
        }
        assertThat(io.stats().liveBlocks() + fixed.stats().liveBlocks()).isZero();
    }

    @Test
    void movingABlockIsRefusedDuringIo() throws Exception {
        long straggler = straggler();
        assertEndsOnlyAfterAWrite(fixed, fixed.segment(straggler), () -> fixed.relocate(straggler));

        for (long size : new long[] {64, 8 * MIB}) {
            long handle = io.allocate(BIG);
            assertEndsOnlyAfterAWrite(io, io.segment(handle), () -> io.reallocate(handle, size));
        }
    }

    @Test
    void spoolsAndArenasGiveTheirBlocksBack() throws IOException {
        try (Spool spool = io.spool(MIB);
                var arena = io.arena()) {
            spool.outputStream().write(new byte[BIG]);
            assertThat(spool.inputStream().readAllBytes()).hasSize(BIG);
            assertFilled(arena.allocate(BIG), 0);
        }
        assertThat(io.stats().liveBlocks()).isZero();
    }

    @Test
    void aViewKeepsItsMemoryMappedWhenItsPoolIsClosedAndDropped() {
        VariablePool pool = VariablePool.builder("dropped").guardViews(true).build();
        WeakReference<Object> scope = new WeakReference<>(pool.memory().scope());
        WeakReference<Pool> collected = new WeakReference<>(pool);
        MemorySegment view = pool.segment(pool.allocate(64)).fill((byte) 7);
        pool.close();
        pool = null;

        eventuallyAfterGc(() -> assertThat(collected.refersTo(null)).isTrue());

        assertThat(scope.refersTo(null)).isFalse();
        assertFilled(view, 7);
    }

    static final class Guarded {
        static void main() {
            try {
                VariablePool.builder("io").maxSize(1 << 20).guardViews(true).build();
            } catch (IllegalStateException refused) {
                System.out.println(refused.getMessage());
            }
        }
    }

    @Test
    void whereNativeAccessIsDeniedThePoolIsRefusedWithTheRemedy(@TempDir Path scratch) throws Exception {
        assertThat(Jvm.runMain(scratch, Guarded.class, "--illegal-native-access=deny"))
                .contains("Pool 'io' has guard-views, which needs native access");
    }
}
