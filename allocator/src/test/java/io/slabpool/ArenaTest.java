package io.slabpool;

import static io.slabpool.Bytes.MIB;
import static io.slabpool.Bytes.assertFilled;
import static io.slabpool.Threads.eventuallyAfterGc;
import static io.slabpool.Threads.inParallel;
import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.slabpool.core.VariableEngine;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.ToIntBiFunction;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@SuppressWarnings({"restricted", "MustBeClosedChecker"})
@NeedsNativeAccess
class ArenaTest extends PoolTest {

    private final VariablePool pool = open(VariablePool.builder("io").maxSize(16 * MIB));

    @AfterEach
    void noBlockIsLost() {
        assertThat(pool.stats().liveBlocks()).isZero();
    }

    /** The JDK's arena takes the same tests, which shows that they ask for its behaviour. */
    abstract static class ConfinedContract {

        abstract Arena arena();

        @Test
        void segmentsOfAnySizeAndAlignmentAreZeroedAndApart() throws Exception {
            inParallel(true, 50, index -> {
                Random random = new Random(index);
                try (Arena arena = arena()) {
                    List<MemorySegment> segments = new ArrayList<>();
                    for (int i = 0; i < 100; i++) {
                        long size = 1L + random.nextInt(1 << random.nextInt(18));
                        long alignment = 1L << random.nextInt(i == 50 ? 22 : 13);
                        MemorySegment segment = arena.allocate(size, alignment);
                        assertThat(segment.byteSize()).isEqualTo(size);
                        assertThat(segment.address() % Math.max(alignment, 16)).isZero();
                        assertFilled(segment, 0);
                        segments.add(segment.fill((byte) (i + 1)));
                    }
                    for (int i = 0; i < segments.size(); i++) {
                        assertFilled(segments.get(i), i + 1);
                    }
                }
            });
        }

        @Test
        void emptySegmentsHaveAddressesOfTheirOwn() {
            try (Arena arena = arena()) {
                List<MemorySegment> empty = List.of(arena.allocate(0), arena.allocate(0), arena.allocate(0, 4096));

                assertThat(empty).extracting(MemorySegment::byteSize).containsOnly(0L);
                assertThat(empty)
                        .extracting(MemorySegment::address)
                        .doesNotContain(0L)
                        .doesNotHaveDuplicates();
            }
        }

        @Test
        void aBadSizeOrAlignmentIsRejected() {
            try (Arena arena = arena()) {
                assertThatIllegalArgumentException().isThrownBy(() -> arena.allocate(-1));
                for (long alignment : new long[] {0, -8, 24, Long.MIN_VALUE}) {
                    assertThatIllegalArgumentException().isThrownBy(() -> arena.allocate(8, alignment));
                }
            }
        }

        @Test
        void everythingThrowsAfterClose() {
            Arena arena = arena();
            MemorySegment segment = arena.allocate(8);
            ByteBuffer buffer = segment.asByteBuffer();
            assertThat(segment.scope()).isEqualTo(arena.scope());
            arena.close();

            assertThat(arena.scope().isAlive()).isFalse();
            assertThatIllegalStateException().isThrownBy(() -> segment.get(JAVA_BYTE, 0));
            assertThatIllegalStateException().isThrownBy(buffer::get);
            assertThatIllegalStateException().isThrownBy(() -> arena.allocate(0));
            assertThatIllegalStateException().isThrownBy(() -> arena.allocate(MIB));
            assertThatIllegalStateException().isThrownBy(arena::close);
        }

        @Test
        void onlyTheOwnerMayUseIt() throws Exception {
            try (Arena arena = arena()) {
                MemorySegment segment = arena.allocate(8);
                inParallel(true, 1, _ -> {
                    assertThatThrownBy(() -> segment.get(JAVA_BYTE, 0)).isInstanceOf(WrongThreadException.class);
                    assertThatThrownBy(() -> arena.allocate(0)).isInstanceOf(WrongThreadException.class);
                    assertThatThrownBy(arena::close).isInstanceOf(WrongThreadException.class);
                });
                assertFilled(segment, 0);
            }
        }

        @Test
        void aCleanupActionThatThrowsStillEndsIt() {
            Arena arena = arena();
            var _ = arena.allocate(8).reinterpret(arena, _ -> {
                throw new ArithmeticException();
            });

            assertThatThrownBy(arena::close).isInstanceOf(ArithmeticException.class);
            assertThat(arena.scope().isAlive()).isFalse();
        }

        @Test
        void itServesANativeCallAndCannotBeClosedDuringIt() throws Throwable {
            Linker linker = Linker.nativeLinker();
            MethodHandle qsort = linker.downcallHandle(
                    linker.defaultLookup().findOrThrow("qsort"),
                    FunctionDescriptor.ofVoid(ADDRESS, JAVA_LONG, JAVA_LONG, ADDRESS));
            try (Arena arena = arena()) {
                List<Throwable> refusals = new ArrayList<>();
                ToIntBiFunction<MemorySegment, MemorySegment> firstIsGreater = (a, b) -> {
                    refusals.add(catchThrowable(arena::close));
                    return Long.compare(b.address(), a.address());
                };
                MethodHandle compare = MethodHandles.publicLookup()
                        .unreflect(ToIntBiFunction.class.getMethod("applyAsInt", Object.class, Object.class))
                        .bindTo(firstIsGreater);
                MemorySegment comparator = linker.upcallStub(
                        compare.asType(MethodType.methodType(int.class, MemorySegment.class, MemorySegment.class)),
                        FunctionDescriptor.of(JAVA_INT, ADDRESS, ADDRESS),
                        arena);
                MemorySegment numbers = arena.allocateFrom(JAVA_INT, 9, 4);

                qsort.invokeExact(numbers, 2L, 4L, comparator);

                assertThat(refusals).isNotEmpty().hasOnlyElementsOfType(IllegalStateException.class);
                assertFilled(arena.allocate(8), 0);
                assertThat(numbers.toArray(JAVA_INT)).containsExactly(4, 9);
            }
        }
    }

    @Nested
    class OfTheJdk extends ConfinedContract {
        @Override
        Arena arena() {
            return Arena.ofConfined();
        }
    }

    @Nested
    class OfAPool extends ConfinedContract {
        private final VariablePool roomy = open(VariablePool.builder("roomy"));

        @Override
        Arena arena() {
            return roomy.arena();
        }

        @AfterEach
        void noBlockIsLost() {
            assertThat(roomy.stats().liveBlocks()).isZero();
        }
    }

    @Test
    void smallSegmentsShareABlockOfThePoolEvenAcrossALargeOne() {
        try (Arena arena = pool.arena()) {
            assertThat(pool.stats().liveBlocks()).isZero();
            MemorySegment first = arena.allocate(64);
            var _ = arena.allocate(MIB);

            assertThat(arena.allocate(64).address()).isEqualTo(first.address() + 64);
            assertThat(pool.memory().asOverlappingSlice(first)).isPresent();
            assertThat(pool.stats().liveBlocks()).isEqualTo(2);
        }
    }

    @Test
    void atThePoolsLimitItThrowsAndStaysUsable() {
        try (Arena arena = pool.arena()) {
            MemorySegment held = arena.allocate(10 * MIB).fill((byte) 3);

            assertThatThrownBy(() -> arena.allocate(10 * MIB)).isInstanceOf(PoolExhaustedException.class);
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> arena.allocate(Long.MAX_VALUE, 64))
                    .withMessageContaining("max-size");
            assertThatIllegalArgumentException().isThrownBy(() -> arena.allocate(1, 1L << 62));
            assertFilled(arena.allocate(MIB), 0);
            assertFilled(held, 3);
        }
    }

    @Test
    void itOutlivesItsPoolButAClosedPoolOpensNoOther() {
        try (Arena arena = pool.arena()) {
            MemorySegment segment = arena.allocate(100).fill((byte) 3);
            pool.close();

            assertFilled(segment, 3);
            assertThatIllegalStateException().isThrownBy(pool::arena);
        }
    }

    @Test
    void aSegmentKeepsItsMemoryMappedWhenItsArenaAndPoolAreDropped() {
        VariablePool dropped = VariablePool.builder("dropped").build();
        WeakReference<Object> range = new WeakReference<>(dropped.memory().scope());
        WeakReference<Pool> collected = new WeakReference<>(dropped);
        MemorySegment segment = dropped.arena().allocate(100).fill((byte) 3);
        dropped.close();
        dropped = null;

        eventuallyAfterGc(() -> assertThat(collected.refersTo(null)).isTrue());

        assertThat(range.refersTo(null)).isFalse();
        assertFilled(segment, 3);
    }

    @Test
    void aDroppedArenaIsReportedWithItsSiteAndAClosedOneIsNot() {
        VariablePool leaky = open(VariablePool.builder("leaky").leakDetection(LeakDetection.FULL));
        leaky.arena().close();
        var _ = leaky.arena().allocate(8000);

        eventuallyAfterGc(() -> assertThat(leaky.stats().leaks()).isOne());
        assertThat(warnings.containing("leaked"))
                .singleElement()
                .asString()
                .contains("arena of 8000 bytes", "aDroppedArenaIsReported");
    }

    static final class TwoArenas {
        static void main() {
            try (VariablePool pool = VariablePool.builder("io").maxSize(1 << 20).build()) {
                for (int i = 0; i < 2; i++) {
                    try (Arena arena = pool.arena()) {
                        System.out.println(arena.allocateFrom("blocks: ").getString(0)
                                + pool.stats().liveBlocks());
                    }
                }
            }
        }
    }

    @Test
    void whereNativeAccessIsDeniedItIsTheJdksArenaAndOneWarningSaysSo(@TempDir Path scratch) throws Exception {
        assertThat(Jvm.runMain(scratch, TwoArenas.class, "--illegal-native-access=deny"))
                .contains("blocks: 0", "--enable-native-access=ALL-UNNAMED")
                .containsOnlyOnce("no pool counts or limits");
    }

    @Test
    void closingAgainAfterAnErrorGivesNoSlotBackTwice() {
        AtomicBoolean failing = new AtomicBoolean();
        VariablePool fragile = open(VariablePool.builder("fragile")
                .leakDetection(LeakDetection.OFF)
                .unattended()
                .clock(() -> {
                    if (failing.getAndSet(false)) {
                        throw new OutOfMemoryError("while a cache grows");
                    }
                    return 0;
                }));
        Arena arena;
        Throwable error;
        do {
            arena = fragile.arena();
            arena.allocate(8);
            failing.set(true);
            error = catchThrowable(arena::close);
            failing.set(false);
        } while (error == null && fragile.stats().allocations() < 100);
        assertThat(error).isInstanceOf(OutOfMemoryError.class);

        assertThatThrownBy(arena::close).isInstanceOf(IllegalStateException.class);

        List<Long> handles = repeat(4, () -> fragile.allocate(VariableEngine.ARENA_BLOCK));
        assertThat(handles).extracting(fragile::offset).doesNotHaveDuplicates();
        handles.forEach(fragile::free);
    }
}
