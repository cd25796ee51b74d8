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

    /** The pool's whole range, in the scope of one owner's arena. */
    private record Guard(Arena arena, MemorySegment range) {}

    private final PollingLock lock = new PollingLock();
    private final Map<Object, Guard> guards = new HashMap<>();
    private final MemorySegment range;

    /**
     * Creates the guards of one pool's range.
     *
     * @throws IllegalCallerException if native access is denied
     */
    public ViewGuards(MemorySegment range) {
        this.range = range;
        newGuard().arena.close();
    }

    /** Returns a view of the same bytes that lasts until its owner's views are ended. */
    public MemorySegment guard(Object owner, MemorySegment view) {
        Guard guard = lock.holding(() -> guards.computeIfAbsent(owner, _ -> newGuard()));
        return guard.range.asSlice(view.address() - range.address(), view.byteSize());
    }

    @SuppressWarnings({"restricted", "MustBeClosedChecker"})
    private Guard newGuard() {
        Arena arena = Arena.ofShared();
        // The arena holds this action, and through it the range, which therefore stays mapped.
        return new Guard(arena, range.reinterpret(arena, _ -> Objects.requireNonNull(range)));
    }

    /**
     * Ends an owner's views, if it has any.
     *
     * @throws IllegalStateException if an I/O operation or a native call is using one; nothing changes
     */
    public void end(Object owner) {
        Guard guard = lock.<@Nullable Guard>holding(() -> guards.remove(owner));
        if (guard != null) {
            try {
                guard.arena.close();
            } catch (IllegalStateException e) {
                lock.<@Nullable Guard>holding(() -> guards.put(owner, guard));
                throw new IllegalStateException(
                        "A view of this block is in use by an I/O operation or a native call. Wait for that to end.",
                        e);
            }
        }
    }
}
