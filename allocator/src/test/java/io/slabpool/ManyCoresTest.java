package io.slabpool;

import static io.slabpool.Bytes.KIB;
import static io.slabpool.Bytes.MIB;
import static io.slabpool.Pool.NONE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.slabpool.os.Cores;
import io.slabpool.slab.Shards;
import io.slabpool.slab.SizeClass;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Cores do not meet on one lock, and what they keep apart is not lost to the pool. */
class ManyCoresTest extends PoolTest {

    private static final long MAX_SIZE = 32 * MIB;

    private final ScriptedBackEnd backEnd = new ScriptedBackEnd();
    private final DefaultVariablePool pool = (DefaultVariablePool) open(VariablePool.builder("cores")
            .maxSize(MAX_SIZE)
            .cacheSize(0)
            .backEnd(backEnd)
            .unattended());
    private final SizeClass kibibytes = pool.classes.get(pool.classOf(KIB));

    @Test
    void aFreeDoesNotWaitForTheLockOfItsSlab() {
        long handle = pool.allocate(KIB);
        Movable block = pool.movable(KIB);

        Shards.whileLocked(kibibytes, () -> {
            pool.free(handle);
            block.close();
        });

        assertThat(pool.stats().liveBlocks()).isZero();
        assertThat(kibibytes.takenSlots()).isZero();
    }

    @Test
    @NeedsNativeAccess
    void collisionsSpreadAClassUntilTheNextSweep() {
        assumeTrue(Cores.IN_USE > 1, "It needs two cores");
        long[] handles =
                LongStream.generate(() -> pool.allocate(KIB)).limit(100).toArray();
        assertThat(Shards.isSpread(kibibytes)).isFalse();

        Shards.whileLocked(kibibytes, () -> pool.freeAll(handles));
        assertThat(Shards.isSpread(kibibytes)).isTrue();

        pool.trim();
        assertThat(Shards.isSpread(kibibytes)).isFalse();
        assertThat(pool.stats().committedBytes()).isZero();
    }

    @Test
    void whatOtherCoresHaveFreedServesAnySize() {
        List<Long> handles = new ArrayList<>();
        for (long handle = pool.tryAllocate(KIB); handle != NONE; handle = pool.tryAllocate(KIB)) {
            handles.add(handle);
            if (handles.size() % 1000 == 0) {
                Shards.rotate(pool.classes);
            }
        }
        assertThat(handles).hasSize((int) (MAX_SIZE / KIB));
        Collections.shuffle(handles, random);

        Shards.spread(pool.classes);
        handles.forEach(pool::free);

        assertThat(pool.tryAllocate(MAX_SIZE)).isNotEqualTo(NONE);
    }

    @Test
    @NeedsNativeAccess
    void aThreadOnAnotherCoreFillsTheOldSlabsBeforeItOpensNewOnes() {
        List<Movable> blocks =
                Stream.generate(() -> pool.movable(KIB)).limit(8192).toList();
        for (int index = 0; index < blocks.size(); index += 2) {
            blocks.get(index).close();
        }

        Shards.rotate(pool.classes);
        for (int count = 0; count < 4096; count++) {
            pool.movable(KIB);
        }

        assertThat(pool.stats().committedBytes()).isLessThan(9 * MIB);
    }

    @Test
    @NeedsNativeAccess
    void aLargeBlockIsReusedWithoutALock() {
        pool.free(pool.allocate(2 * MIB));

        Shards.whileLargeBlocksAreLocked(pool.classes, () -> pool.free(pool.allocate(2 * MIB)));

        assertThat(pool.stats().liveBlocks()).isZero();
        assertThat(pool.stats().committedBytes()).isEqualTo(2 * MIB);
    }

    @Test
    @NeedsSpareAddresses
    void atTheLimitPagesAreReleasedUnderNoLockOfTheSlabs() {
        pool.free(pool.allocate(KIB));
        pool.trim();
        AtomicInteger underALock = new AtomicInteger();
        backEnd.duringRelease = () -> underALock.addAndGet(Shards.anyIsLocked(pool.classes) ? 1 : 0);
        List<Long> handles = new ArrayList<>();

        for (int step = 0; step < 5000; step++) {
            long handle = pool.tryAllocate(1L << random.nextInt(12, 22) | random.nextInt(4096));
            if (handle != NONE) {
                handles.add(handle);
            } else {
                pool.free(handles.remove(random.nextInt(handles.size())));
            }
            assertThat(Shards.hasExcess(pool.slabs)).isFalse();
        }

        assertThat(backEnd.releases).hasValueGreaterThan(100);
        assertThat(underALock).hasValue(0);
    }
}
