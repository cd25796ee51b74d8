package io.slabpool.leak;

import io.slabpool.os.PollingLock;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Makes views that can be ended. All the views of one owner belong to a shared arena, and the JDK refuses every access
 * through them once that arena is closed. Thread-safe.
 */
public final class ViewGuards {

    private final PollingLock lock = new PollingLock();
    private final Map<Object, Arena> arenas = new HashMap<>();

    /**
     * Creates the guards of one pool.
     *
     * @throws IllegalCallerException if native access is denied
     */
    public ViewGuards() {
        guard(this, MemorySegment.NULL);
        end(this);
    }

    /** Returns a view of the same bytes that lasts until its owner's views are ended. */
    @SuppressWarnings({"restricted", "MustBeClosedChecker"})
    public MemorySegment guard(Object owner, MemorySegment view) {
        Arena arena = lock.holding(() -> arenas.computeIfAbsent(owner, _ -> Arena.ofShared()));
        // The arena holds its actions, and through this one the pool's range, which therefore stays mapped.
        return view.reinterpret(arena, _ -> Objects.requireNonNull(view));
    }

    /**
     * Ends an owner's views, if it has any.
     *
     * @throws IllegalStateException if an I/O operation or a native call is using one; nothing changes
     */
    public void end(Object owner) {
        Arena arena = lock.<@Nullable Arena>holding(() -> arenas.remove(owner));
        if (arena != null) {
            try {
                arena.close();
            } catch (IllegalStateException e) {
                lock.<@Nullable Arena>holding(() -> arenas.put(owner, arena));
                throw new IllegalStateException(
                        "A view of this block is in use by an I/O operation or a native call. Wait for that to end.",
                        e);
            }
        }
    }
}
