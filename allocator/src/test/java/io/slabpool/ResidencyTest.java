package io.slabpool;

import static io.slabpool.Bytes.MIB;
import static io.slabpool.Threads.eventually;
import static io.slabpool.Threads.eventuallyAfterGc;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.slabpool.Client.Block;
import io.slabpool.os.BackEnd;
import io.slabpool.os.Cells;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What the kernel says, not what the statistics say. The real housekeeper does the work. */
@EnabledOnOs(value = OS.LINUX, disabledReason = "It asks the kernel what is resident")
@NeedsNativeAccess
class ResidencyTest extends PoolTest {

    private static final Duration SHORT = Duration.ofMillis(50);

    private final long page = BackEnd.best().pageSize();

    private FixedPool poolOfPages(long bytes) {
        return open(FixedPool.builder("burst", page).maxSize(bytes).releaseDelay(SHORT));
    }

    private List<Long> touchAll(FixedPool pool) {
        List<Long> handles = repeat(pool.stats().maxBytes() / page, pool::allocate);
        handles.forEach(handle -> pool.segment(handle).fill((byte) 1).set(JAVA_LONG, 0, handle));
        assertThat(Residency.bytesOf(pool.memory())).isEqualTo(pool.stats().maxBytes());
        return handles;
    }

    @Test
    void memoryFallsAfterABurstWithNoCallAtAll() {
        FixedPool pool = poolOfPages(512 * MIB);
        MemorySegment memory = pool.memory();

        touchAll(pool).forEach(pool::free);

        eventually(() -> assertThat(Residency.bytesOf(memory)).isZero());
    }

    @Test
    void memoryFallsWhileOneCachedBlockKeepsCycling() {
        FixedPool pool = poolOfPages(512 * MIB);
        thin(pool, touchAll(pool), 0);

        eventually(() -> {
            for (int i = 0; i < 1000; i++) {
                try (Lease lease = pool.lease()) {
                    lease.segment().fill((byte) i);
                }
            }
            assertThat(Residency.bytesOf(pool.memory())).isEqualTo(page);
        });
    }

    @Test
    void onlyThePagesOfScatteredSurvivorsStay() {
        FixedPool pool = poolOfPages(64 * MIB);
        List<Long> handles = touchAll(pool);

        List<Long> survivors = thin(pool, handles, handles.size() / 20);

        eventually(() -> assertThat(Residency.bytesOf(pool.memory())).isEqualTo(survivors.size() * page));
        assertThat(survivors).allMatch(handle -> pool.segment(handle).get(JAVA_LONG, 0) == handle);
    }

    @Test
    void aLargeBlockCostsNothingUntilItIsTouchedAndNothingAfterItIsFreed() {
        VariablePool pool = open(VariablePool.builder("large").releaseDelay(SHORT));
        long handle = pool.allocate(32 * MIB);
        assertThat(Residency.bytesOf(pool.memory())).isZero();
        pool.segment(handle).fill((byte) 7);

        pool.free(handle);

        eventually(() -> assertThat(Residency.bytesOf(pool.memory())).isZero());
    }

    @Test
    void residentMemoryFollowsARelocationPass() {
        FixedPool pool = open(FixedPool.builder("index", 64).maxSize(32 * MIB));
        List<Long> handles = repeat(32 * MIB / 64, pool::allocate);
        pool.memory().asSlice(0, 32 * MIB).fill((byte) 7);
        List<Long> survivors = thin(pool, handles, handles.size() / 20);

        survivors.replaceAll(pool::relocate);
        pool.trim();

        assertThat(Residency.bytesOf(pool.memory()))
                .isLessThanOrEqualTo(pool.stats().committedBytes())
                .isLessThanOrEqualTo(pool.stats().usedBytes() * 5 / 4);
    }

    @Test
    void hugePagesAreTurnedOffSoThatTheyCannotUndoARelease() throws IOException {
        assumeHugePages();

        assertThat(Residency.flagsAt(poolOfPages(8 * MIB).memory().address())).contains("nh");
    }

    @ParameterizedTest
    @EnumSource(names = {"FIXED_HANDLES", "VARIABLE_HANDLES"})
    void aPoolOnHugePagesCommitsAndReleasesThemWhole(AccessPath path) throws IOException {
        long huge = BackEnd.best().withHugePages().pageSize();
        assumeTrue(huge == 2 * MIB, "the kernel offers huge pages of 2 MiB");
        Pool pool = track(
                path.builder("huge", 1024).maxSize(8 * huge).hugePages(true).build());
        List<Block> blocks = path.clientOf(pool, 1024).allocate(8 * huge / 1024);
        blocks.forEach(block -> block.bytes().fill((byte) 7));
        Block survivor = blocks.remove(5000);

        blocks.forEach(Block::free);

        assertThat(pool.trim()).isEqualTo(7 * huge);
        assertThat(pool.stats().committedBytes()).isEqualTo(huge).isEqualTo(Residency.bytesOf(pool.memory()));
        assertThat(pool.stats().sideTableBytes()).isLessThan(huge / 100);
        assertThat(pool.stats().hugePages()).isTrue();
        assertThat(pool.memory().address() % huge).isZero();
        assertThat(Residency.flagsAt(pool.memory().address())).contains("hg");
        Bytes.assertFilled(survivor.bytes(), 7);
        assertThatThrownBy(path.builder("odd", 1024).maxSize(3 * MIB).hugePages(true)::build)
                .hasMessageContainingAll("max-size 3145728", "multiple of 2097152", "huge-pages");
    }

    @Test
    void whereThereAreNoHugePagesOneWarningSaysSo() {
        FixedPool pool = open(
                FixedPool.builder("plain", 64).backEnd(new ScriptedBackEnd()).hugePages(true));

        assertThat(pool.stats().hugePages()).isFalse();
        assertThat(warnings.containing("huge-pages")).singleElement().asString().contains("'plain'", "madvise");
    }

    @Test
    void theRangeIsUnmappedOnceTheLastViewIsGoneAndNoSooner() throws IOException {
        assumeHugePages();
        List<ByteBuffer> views = new ArrayList<>(List.of(staleViewOfAClosedPool()));
        long address = MemorySegment.ofBuffer(views.getFirst()).address();
        awaitCleaners();
        assertThat(views.getFirst().putLong(0, 42).getLong(0)).isEqualTo(42);
        assertThat(Residency.flagsAt(address)).contains("rd", "wr", "nh");

        views.clear();

        // Something else may be mapped there by then, but not with a pool's advice.
        eventuallyAfterGc(() -> assertThat(Residency.flagsAt(address)).doesNotContain("nh"));
    }

    private static void assumeHugePages() {
        assumeTrue(Files.exists(Path.of("/sys/kernel/mm/transparent_hugepage")), "the kernel has huge pages");
    }

    private static ByteBuffer staleViewOfAClosedPool() {
        try (VariablePool pool = VariablePool.builder("gone").build();
                Lease lease = pool.lease(100)) {
            return lease.buffer().slice(8, 8).duplicate();
        }
    }

    /** Returns once arenas that were dropped after the pool have been cleaned. */
    private static void awaitCleaners() {
        for (int round = 0; round < 2; round++) {
            AtomicBoolean cleaned = new AtomicBoolean();
            dropArena(() -> cleaned.set(true));
            eventuallyAfterGc(() -> assertThat(cleaned).isTrue());
        }
    }

    @SuppressWarnings("restricted")
    private static void dropArena(Runnable cleanup) {
        var _ = MemorySegment.NULL.reinterpret(Arena.ofAuto(), _ -> cleanup.run());
    }

    @Test
    void rejectingAStaleHandleCommitsNoPageOfStates() throws IOException {
        MemorySegment memory = BackEnd.best().reserve(256 * MIB, page);
        Cells states = new Cells(memory);
        long before = Residency.writtenAt(memory.address());

        for (long index = 0; index < memory.byteSize() / Cells.BYTES; index += page / Cells.BYTES) {
            assertThat(states.compareAndSet(index, 1, 2)).isFalse();
        }

        // The kernel may have merged the mapping with another pool's.
        assertThat((Residency.writtenAt(memory.address()) - before) << 10).isLessThan(memory.byteSize() / 2);
    }
}
