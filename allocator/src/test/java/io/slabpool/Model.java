package io.slabpool;

import static io.slabpool.Bytes.assertFilled;
import static io.slabpool.Pool.NONE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slabpool.core.Engine;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.ToLongFunction;

/** A pool as its user imagines it: live blocks that do not overlap and keep their bytes, and handles that are dead. */
final class Model {

    enum Action {
        ALLOCATE,
        ALLOCATE_MANY,
        FREE,
        FREE_MANY,
        REPLACE,
        RELOCATE,
        REALLOCATE,
        ALLOCATE_MOVABLES,
        CLOSE_MOVABLES,
        PIN_OR_UNPIN,
        USE_DEAD_HANDLE,
        SWITCH_LOCAL_CACHE,
        SET_CACHE_SIZE,
        PASS_TIME,
        TRIM
    }

    private record Live(long handle, long requested, long offset, long size, byte stamp, boolean isAsAllocated) {}

    private final Pool pool;
    private final PoolStats settings;
    private final ManualClock clock;
    private final List<Live> live = new ArrayList<>();
    private final NavigableMap<Long, Live> byOffset = new TreeMap<>();
    private final List<Long> dead = new ArrayList<>(List.of(NONE));
    private final Set<Long> issued = new HashSet<>(dead);
    private final MovableModel movables;
    private LocalCache local;
    private long allocations;

    Model(Pool pool) {
        this.pool = pool;
        this.settings = pool.stats();
        this.clock = new ManualClock(pool);
        this.movables = new MovableModel(pool);
    }

    void perform(Action action, Random random) {
        switch (action) {
            case ALLOCATE -> allocate(sizeFrom(random));
            case ALLOCATE_MANY -> allocateUpTo(random.nextInt(300), sizeFrom(random));
            case FREE -> withRandomBlocks(1, random, this::free);
            case FREE_MANY -> withRandomBlocks(random.nextInt(live.size() + 1), random, this::free);
            case REPLACE -> withRandomBlocks(1, random, this::replace);
            case RELOCATE -> withRandomBlocks(random.nextInt(100), random, this::relocate);
            case REALLOCATE -> withRandomBlocks(random.nextInt(8), random, block -> reallocate(block, random));
            case ALLOCATE_MOVABLES -> allocations += movables.allocate(random.nextInt(300), sizeFrom(random));
            case CLOSE_MOVABLES -> movables.closeSome(random);
            case PIN_OR_UNPIN -> movables.pinOrUnpinSome(random);
            case USE_DEAD_HANDLE -> assertRejected(dead.get(random.nextInt(dead.size())));
            case SWITCH_LOCAL_CACHE -> useLocalCache(local == null);
            case SET_CACHE_SIZE -> pool.setCacheSize(random.nextInt(1 << random.nextInt(10)));
            case PASS_TIME -> clock.advance(Duration.ofSeconds(random.nextInt(20)));
            case TRIM -> trim();
        }
        PoolStats stats = pool.stats();
        assertThat(stats.liveBlocks()).isEqualTo(live.size() + movables.count());
        assertThat(stats.usedBytes())
                .isEqualTo(live.stream().mapToLong(Live::size).sum() + movables.usedBytes());
        movables.check();
        assertThat(stats.allocations()).isEqualTo(allocations);
    }

    /** Whatever happened, an emptied pool gives everything back and can be filled to its limit. */
    void finish() {
        withRandomBlocks(live.size(), new Random(0), this::free);
        movables.closeAll();
        useLocalCache(false);
        if (settings.backEnd().equals(Platform.NATIVE_BACK_END)) {
            clock.advance(settings.releaseDelay().multipliedBy(2));
            assertThat(pool.stats().committedBytes()).as("committed").isZero();
            assertThat(pool.stats().sideTableBytes()).as("side tables").isZero();
        }
        assertThat(allocate(pool instanceof FixedPool ? settings.slotSize() : settings.maxBytes()))
                .isTrue();
    }

    private long sizeFrom(Random random) {
        return pool instanceof FixedPool
                ? settings.slotSize()
                : 1 + random.nextLong(Math.min(settings.maxBytes(), 2L << random.nextInt(22)));
    }

    private void allocateUpTo(int count, long size) {
        for (boolean room = true; room && count > 0; count--) {
            room = allocate(size);
        }
    }

    private boolean allocate(long size) {
        long handle = pool instanceof FixedPool fixed ? tryAllocate(fixed) : ((VariablePool) pool).tryAllocate(size);
        if (handle == NONE) {
            assertTrulyExhausted(size);
            return false;
        }
        allocations++;
        Live block = add(handle, size, (byte) (allocations | 1), true);
        if (settings.wipeOnFree()) {
            assertFilled(pool.segment(handle), 0);
        }
        pool.segment(handle).fill(block.stamp);
        return true;
    }

    /** Where addresses are plenty and each slab has pages of its own, only the count of pages may refuse a request. */
    private void assertTrulyExhausted(long size) {
        assertThat(live.size() + movables.count())
                .as("blocks in an exhausted pool")
                .isPositive();
        if (pool.memory().byteSize() > settings.maxBytes() && unit() >= page() && movables.count() == 0) {
            long needed = Math.max(aligned(size) * 5 / 4, 64) + 2 * page();
            assertThat(bytesOfPagesUnder(block -> aligned(block.size)) + needed)
                    .as("pages in an exhausted pool")
                    .isGreaterThan(settings.maxBytes());
        }
    }

    private void reallocate(Live block, Random random) {
        if (!(pool instanceof VariablePool variable)) {
            live.add(block);
            return;
        }
        long size = random.nextBoolean()
                ? sizeFrom(random)
                : Math.clamp(block.size + random.nextLong(-block.size, block.size), 1, settings.maxBytes());
        long handle;
        try {
            handle = variable.reallocate(block.handle, size);
        } catch (PoolExhaustedException _) {
            assertThat(size).as("a size that was refused").isGreaterThan(block.size);
            assertFilled(pool.segment(block.handle), block.stamp);
            live.add(block);
            return;
        }
        byOffset.remove(block.offset);
        if (handle == block.handle) {
            assertThat(pool.offset(handle)).isEqualTo(block.offset);
            issued.remove(handle);
        } else {
            dead.add(block.handle);
            allocations++;
        }
        MemorySegment bytes = pool.segment(handle);
        assertFilled(bytes.asSlice(0, Math.min(size, block.size)), block.stamp);
        assertThat(bytes.byteSize()).isGreaterThanOrEqualTo(size);
        add(handle, size > block.size ? size : bytes.byteSize(), block.stamp, false); // a full pool may not shrink it
        bytes.fill(block.stamp);
    }

    private long tryAllocate(FixedPool fixed) {
        boolean full = live.size() + movables.count() == capacity();
        if (local == null) {
            long handle = fixed.tryAllocate();
            assertThat(handle == NONE).as("exhausted exactly when full").isEqualTo(full);
            return handle;
        }
        if (full) {
            assertThatThrownBy(local::allocate).isInstanceOf(PoolExhaustedException.class);
        }
        return full ? NONE : local.allocate();
    }

    private long capacity() {
        long slab = settings.slabSize();
        return settings.maxBytes() / slab * slotsIn(slab) + slotsIn(settings.maxBytes() % slab);
    }

    private long slotsIn(long bytes) {
        return Math.floorDiv(bytes - settings.slotSize(), aligned(settings.slotSize())) + 1;
    }

    private long aligned(long size) {
        return Math.ceilDiv(size, settings.alignment()) * settings.alignment();
    }

    private void free(Live block) {
        assertFilled(pool.segment(block.handle), block.stamp);
        if (local != null) {
            local.free(block.handle);
        } else {
            pool.free(block.handle);
        }
        bury(block);
    }

    private void replace(Live block) {
        free(block);
        boolean served = allocate(block.requested);
        assertThat(served || !block.isAsAllocated)
                .as("room for what was just freed")
                .isTrue();
    }

    private void relocate(Live block) {
        long moved = pool.relocate(block.handle);
        if (moved == block.handle) {
            live.add(block);
        } else {
            bury(block);
            assertThat(add(moved, block.requested, block.stamp, block.isAsAllocated).size)
                    .isEqualTo(block.size);
        }
        assertFilled(pool.segment(moved), block.stamp);
    }

    private void assertRejected(long handle) {
        assertThatThrownBy(() -> pool.free(handle)).isInstanceOf(InvalidHandleException.class);
        assertThatThrownBy(() -> pool.segment(handle)).isInstanceOf(InvalidHandleException.class);
    }

    private void useLocalCache(boolean use) {
        if (local != null) {
            local.close();
        }
        local = use && pool instanceof FixedPool fixed ? fixed.localCache() : null;
    }

    private void trim() {
        long before = pool.stats().committedBytes();
        long released = pool.trim();
        long committed = pool.stats().committedBytes();
        if (movables.count() == 0) { // moving them can commit pages too
            assertThat(released).isEqualTo(before - committed);
        }
        if (local == null && settings.backEnd().equals(Platform.NATIVE_BACK_END) && movables.count() == 0) {
            // A page that slabs share stays for as long as any of them is open.
            long shared = unit() < page() ? 2 * page() * (PoolTest.slabsOf(pool) + live.size()) : 0;
            assertThat(committed)
                    .as("committed after a trim")
                    .isBetween(
                            Math.min(bytesOfPagesUnder(Live::size), settings.maxBytes()),
                            bytesOfPagesUnder(block -> aligned(block.size)) + shared);
        }
    }

    /** The padding that alignment puts behind a block may stay committed with it. */
    private long bytesOfPagesUnder(ToLongFunction<Live> extent) {
        long page = page();
        long bytes = 0;
        long covered = 0;
        for (Live block : byOffset.values()) {
            long end = Math.ceilDiv(block.offset + extent.applyAsLong(block), page) * page;
            bytes += end - Math.max(covered, block.offset / page * page);
            covered = end;
        }
        return bytes;
    }

    private long unit() {
        return ((Engine) pool).settings.geometry().unitSize();
    }

    private long page() {
        return ((Engine) pool).settings.geometry().backEnd().pageSize();
    }

    /** Takes the blocks off the live list; an action that leaves one alive puts it back. */
    private void withRandomBlocks(int count, Random random, Consumer<Live> action) {
        for (int i = 0; i < count && !live.isEmpty(); i++) {
            Collections.swap(live, random.nextInt(live.size()), live.size() - 1);
            action.accept(live.removeLast());
        }
    }

    private Live add(long handle, long requested, byte stamp, boolean isAsAllocated) {
        MemorySegment segment = pool.segment(handle);
        Live block = new Live(handle, requested, pool.offset(handle), segment.byteSize(), stamp, isAsAllocated);
        Map.Entry<Long, Live> below = byOffset.lowerEntry(block.offset + block.size);
        assertThat(below == null || below.getKey() + below.getValue().size <= block.offset)
                .as("no overlap")
                .isTrue();
        assertThat(issued.add(handle)).as("a handle never seen before").isTrue();
        assertThat(segment.address()).isEqualTo(pool.memory().address() + block.offset);
        assertThat(segment.address() % settings.alignment()).isZero();
        assertThat(block.size).isBetween(requested, Math.max(64, aligned(requested) * 5 / 4));
        live.add(block);
        byOffset.put(block.offset, block);
        return block;
    }

    private void bury(Live block) {
        byOffset.remove(block.offset);
        dead.add(block.handle);
    }
}
