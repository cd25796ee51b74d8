package io.slabpool.os;

import java.lang.foreign.MemorySegment;

/** Where memory comes from, and how it goes back. */
public interface BackEnd {

    /** Returns the operating system's own where this JVM may call it, and the arena back end elsewhere. */
    static BackEnd best() {
        return BackEnds.best;
    }

    String name();

    /** A power of two: the unit of {@link #release}. */
    int pageSize();

    /**
     * Returns zeroed memory that stays mapped while any view of it is reachable.
     *
     * @param bytes a multiple of the page size
     * @param alignment a power of two, no less than the page size
     * @throws RefusedException if there is no room
     */
    MemorySegment reserve(long bytes, long alignment);

    /** Whether that many addresses can be reserved and left unused at no cost to the rest of the process. */
    default boolean canSpare(long bytes) {
        return canRelease();
    }

    /** Whether {@link #release} may be called. If not, all that is reserved is committed. */
    boolean canRelease();

    /**
     * Gives whole pages back. They stay mapped.
     *
     * @throws RefusedException if the operating system keeps them
     */
    void release(MemorySegment pages);

    /** Whether released pages read as zeros. If not, they may hold anything until they are written. */
    default boolean releasesToZeros() {
        return true;
    }

    /** Returns a back end whose pages are transparent huge pages, or this one if it has none to offer. */
    default BackEnd withHugePages() {
        return this;
    }

    /** The reverse of {@link #withHugePages}, for tables that are sparse. */
    default BackEnd withOrdinaryPages() {
        return this;
    }
}
