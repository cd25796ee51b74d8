package io.slabpool;

import static io.slabpool.Pool.NONE;

import io.slabpool.leak.LeakWatcher;
import io.slabpool.support.Bits;
import io.slabpool.support.Log;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Cuts segments from blocks, one after another, and frees the blocks together. The segments borrow the scope of one of
 * the JDK's confined arenas, which allocates nothing, so it is the JDK that checks their thread and their lifetime.
 */
final class PooledArena implements Arena {

    /** What {@code malloc} gives unasked. Code written for the JDK's arenas relies on it, and every block has it. */
    private static final long LEAST_ALIGNMENT = 16;

    private static final long FIRST_BLOCK = 1 << 10;
    private static final long LARGEST_BLOCK = 64 << 10;
    private static final int GROWTH = 4;
    private static final long[] NO_HANDLES = {};
    private static final boolean CAN_BORROW_SCOPE = probe();

    private final DefaultVariablePool pool;
    private final Thread owner = Thread.currentThread();
    private final Arena lifetime = Arena.ofConfined();
    private final LeakWatcher.@Nullable Watch watch;

    /** The pool's whole range, in this arena's scope. */
    private final MemorySegment memory;

    // Most arenas have one block, and need no array.
    private long first = NONE;
    private long[] others = NO_HANDLES;
    private int otherCount;

    // The addresses that are left in the block being cut.
    private long next;
    private long limit;

    private long nextBlockSize = FIRST_BLOCK;

    @SuppressWarnings("restricted")
    private PooledArena(DefaultVariablePool pool) {
        MemorySegment range = pool.memory;
        this.pool = pool;
        // The scope holds this action, and through it the range, which stays mapped even if the pool is collected.
        this.memory = range.reinterpret(lifetime, _ -> Objects.requireNonNull(range));
        this.watch = pool.watch(this, LeakWatcher.Kind.ARENA);
    }

    @SuppressWarnings("MustBeClosedChecker")
    static Arena open(DefaultVariablePool pool) {
        pool.admission.checkOpen();
        return CAN_BORROW_SCOPE ? new PooledArena(pool) : Arena.ofConfined();
    }

    @SuppressWarnings("restricted")
    private static boolean probe() {
        try {
            var _ = MemorySegment.NULL.reinterpret(0);
            return true;
        } catch (IllegalCallerException denied) {
            Module module = PooledArena.class.getModule();
            Log.warn("Native access is denied, so VariablePool.arena() returns the JDK's own confined arenas, whose"
                    + " memory no pool counts or limits. To pool it, start the JVM with --enable-native-access="
                    + (module.isNamed() ? module.getName() : "ALL-UNNAMED") + ".");
            return false;
        }
    }

    @Override
    public MemorySegment allocate(long byteSize, long byteAlignment) {
        if (byteSize < 0 || !Bits.isPowerOfTwo(byteAlignment)) {
            throw cannotAllocate(
                    byteSize, byteAlignment, "the size must be 0 or more, and the alignment a power of two");
        }
        checkOwner();
        if (!lifetime.scope().isAlive()) {
            throw new IllegalStateException("This arena from pool '" + pool.name() + "' is closed");
        }
        long size = Math.max(byteSize, 1); // even empty segments have addresses of their own
        long alignment = Math.max(byteAlignment, LEAST_ALIGNMENT);
        long address = Bits.alignUp(next, alignment);
        if (size <= limit - address) {
            next = address + size;
        } else {
            address = cutFromNewBlock(size, alignment);
        }
        return memory.asSlice(address - memory.address(), byteSize).fill((byte) 0);
    }

    private long cutFromNewBlock(long size, long alignment) {
        long padding = alignment - LEAST_ALIGNMENT;
        long maxSize = pool.settings.shape().maxSize();
        if (size > maxSize - padding) {
            throw cannotAllocate(size, alignment, "together they exceed max-size (" + maxSize + " bytes)");
        }
        long blockSize = Math.max(size + padding, pool.modest(nextBlockSize));
        long start = memory.address() + pool.offset(addBlock(blockSize));
        long address = Bits.alignUp(start, alignment);
        if (start + blockSize - (address + size) > limit - next) { // go on with whichever block has more left
            next = address + size;
            limit = start + blockSize;
        }
        nextBlockSize = Math.min(GROWTH * nextBlockSize, LARGEST_BLOCK);
        return address;
    }

    private long addBlock(long size) {
        if (first != NONE && otherCount == others.length) {
            others = Arrays.copyOf(others, Math.max(4, 2 * otherCount));
        }
        long handle = pool.allocate(size);
        if (first == NONE) {
            first = handle;
        } else {
            others[otherCount++] = handle;
        }
        if (watch != null) {
            watch.grow(size);
        }
        return handle;
    }

    @Override
    public MemorySegment.Scope scope() {
        return lifetime.scope();
    }

    @Override
    public void close() {
        checkOwner();
        try {
            lifetime.close();
        } finally {
            // The scope stays alive if a native call holds a segment, and ends although a cleanup action throws.
            if (!lifetime.scope().isAlive()) {
                freeBlocks();
            }
        }
    }

    private void freeBlocks() {
        if (watch != null) {
            watch.cancel(this);
        }
        if (first != NONE) {
            pool.free(first);
            first = NONE;
        }
        while (otherCount > 0) {
            pool.free(others[--otherCount]);
        }
    }

    private void checkOwner() {
        if (!owner.equals(Thread.currentThread())) {
            throw new WrongThreadException("This arena from pool '" + pool.name() + "' belongs to " + owner + ", not "
                    + Thread.currentThread());
        }
    }

    private IllegalArgumentException cannotAllocate(long size, long alignment, String reason) {
        return new IllegalArgumentException("An arena from pool '" + pool.name() + "' cannot allocate " + size
                + " bytes aligned to " + alignment + ": " + reason);
    }
}
