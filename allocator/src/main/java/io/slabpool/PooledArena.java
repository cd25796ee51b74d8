package io.slabpool;

import io.slabpool.stream.ArenaBlocks;
import io.slabpool.support.Log;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.Objects;

/**
 * Gives a pool's memory the scope of one of the JDK's confined arenas, which itself allocates nothing, so it is the JDK
 * that checks each segment's thread and lifetime.
 *
 * <p>All that calls the pool is in {@link ArenaBlocks}, which knows nothing of the scope. That lets the compiler keep
 * this object, the scope and the segments off the heap, as it does with the JDK's own.
 */
final class PooledArena implements Arena {

    private static final boolean CAN_BORROW_SCOPE = probe();

    private final Thread owner = Thread.currentThread();
    private final Arena lifetime;
    private final ArenaBlocks blocks;

    /** The pool's whole range, in this arena's scope. */
    private final MemorySegment memory;

    private PooledArena(Arena lifetime, ArenaBlocks blocks, MemorySegment memory) {
        this.lifetime = lifetime;
        this.blocks = blocks;
        this.memory = memory;
    }

    @SuppressWarnings({"restricted", "MustBeClosedChecker"})
    static Arena open(DefaultVariablePool pool) {
        pool.admission.checkOpen();
        if (!CAN_BORROW_SCOPE) {
            return Arena.ofConfined();
        }
        ArenaBlocks blocks = new ArenaBlocks(pool);
        Arena lifetime = Arena.ofConfined();
        MemorySegment range = pool.memory;
        // The scope holds this action, and through it the range, which stays mapped even if the pool is collected.
        return new PooledArena(lifetime, blocks, range.reinterpret(lifetime, _ -> Objects.requireNonNull(range)));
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
        checkOwner();
        if (!lifetime.scope().isAlive()) {
            throw new IllegalStateException("This arena is closed");
        }
        return memory.asSlice(blocks.cut(byteSize, byteAlignment), byteSize);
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
                blocks.free();
            }
        }
    }

    private void checkOwner() {
        if (!owner.equals(Thread.currentThread())) {
            throw new WrongThreadException("This arena belongs to " + owner + ", not " + Thread.currentThread());
        }
    }
}
