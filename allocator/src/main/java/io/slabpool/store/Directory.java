package io.slabpool.store;

import io.slabpool.os.PollingLock;
import io.slabpool.support.Bits;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import java.util.List;

/**
 * Leads from a hash's first bits to its segment, as in extendible hashing: a segment with a shorter prefix than the others
 * is listed several times. Thread-safe.
 */
final class Directory {

    private static final VarHandle ELEMENT = MethodHandles.arrayElementVarHandle(Segment[].class);

    /** Guards the writing of the array and its elements. It is taken while segments are locked. */
    private final PollingLock lock = new PollingLock();

    private volatile Segment[] segments;

    Directory(Segment only) {
        this.segments = new Segment[] {only};
    }

    /** The segment may be retired at any moment, unless the caller locks it and finds that it is not. */
    Segment segmentOf(int hash) {
        Segment[] all = segments;
        return (Segment) ELEMENT.getAcquire(all, indexOf(hash, all));
    }

    /** Returns the segment of a hash, locked. */
    Segment lock(int hash) {
        while (true) {
            Segment segment = segmentOf(hash);
            segment.lock();
            if (!segment.isRetired()) {
                return segment;
            }
            segment.unlock();
        }
    }

    /**
     * Puts segments in the place of others, which the caller has locked. Those are retired first, or a reader might still
     * trust one after a writer had freed an entry through its successor.
     */
    void replace(List<Segment> old, List<Segment> fresh) {
        lock.lock();
        try {
            if ((1 << fresh.getFirst().depth) > segments.length) {
                Segment[] half = segments;
                Segment[] doubled = new Segment[2 * half.length];
                Arrays.setAll(doubled, index -> half[index / 2]);
                segments = doubled;
            }
            Segment[] all = segments;
            for (int index = 0; index < old.size(); index++) { // no iterator, since a full heap must not stop this
                old.get(index).retire();
            }
            for (int index = 0; index < fresh.size(); index++) {
                list(fresh.get(index), all);
            }
        } finally {
            lock.unlock();
        }
    }

    /** Halves the array for as long as no segment needs its last bit. */
    void shrink() {
        lock.lock();
        try {
            while (segments.length > 1 && isListedInPairs(segments)) {
                Segment[] all = segments;
                Segment[] half = new Segment[all.length / 2];
                Arrays.setAll(half, index -> all[2 * index]);
                segments = half;
            }
        } finally {
            lock.unlock();
        }
    }

    private static void list(Segment segment, Segment[] all) {
        int first = indexOf(segment.prefix, all);
        for (int index = first; index < first + (all.length >>> segment.depth); index++) {
            ELEMENT.setRelease(all, index, segment);
        }
    }

    private static boolean isListedInPairs(Segment[] all) {
        for (int index = 0; index < all.length; index += 2) {
            if (all[index].depth == Bits.floorLog2(all.length)) {
                return false;
            }
        }
        return true;
    }

    private static int indexOf(int hash, Segment[] all) {
        return (int) (((long) hash * all.length) >>> KeyHash.BITS);
    }
}
