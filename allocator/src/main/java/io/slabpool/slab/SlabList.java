package io.slabpool.slab;

import io.slabpool.support.Buckets;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Slabs of one shard, in buckets by how full they are. It belongs to the lock of that shard. */
final class SlabList {

    // Bucket 0 holds empty slabs, 1 to 40 the partly taken in steps of 2.5%, and 41 the full.
    static final int EMPTY = 0;
    static final int STEPS = 40;
    static final int FULL = STEPS + 1;

    /** The slabs that have a ready slot. */
    final Buckets<Slab> ready = new Buckets<>(FULL + 1);

    /** The others: whatever they have vacant is bare. */
    final Buckets<Slab> bare = new Buckets<>(FULL + 1);

    final boolean forMovables;

    long slots;
    long takenSlots;
    long readySlots;

    SlabList(boolean forMovables) {
        this.forMovables = forMovables;
    }

    /** Comes before {@link #add}, which then needs no heap. */
    void prepare(Slab slab) {
        if (forMovables && slab.hasHandles()) {
            slab.occupants = new MovableBlock[slab.capacity];
        }
    }

    void add(Slab slab) {
        slab.list = this;
        bucketsFor(slab.filedReadyCount).add(slab, bucketOf(slab));
        count(slab, 1);
    }

    void remove(Slab slab) {
        slab.list = null;
        bucketsFor(slab.filedReadyCount).remove(slab);
        count(slab, -1);
    }

    private void count(Slab slab, int sign) {
        slots += (long) sign * slab.capacity;
        takenSlots += (long) sign * slab.taken;
        readySlots += (long) sign * slab.filedReadyCount;
    }

    /** Follows any change to a slab, of which {@code moreTaken} more slots are now taken. */
    void refile(Slab slab, int moreTaken) {
        int bucket = bucketOf(slab);
        if (bucket != slab.bucket() || (slab.readyCount == 0) != (slab.filedReadyCount == 0)) {
            bucketsFor(slab.filedReadyCount).remove(slab);
            bucketsFor(slab.readyCount).add(slab, bucket);
        }
        takenSlots += moreTaken;
        readySlots += slab.readyCount - slab.filedReadyCount;
        slab.filedReadyCount = slab.readyCount;
    }

    /** Returns the fullest slab that has a vacancy. */
    @Nullable
    Slab fullest() {
        Slab withReady = fullestReady();
        Slab withBare = bare.firstAtOrBelow(FULL - 1);
        return withBare == null || (withReady != null && withReady.bucket() >= withBare.bucket())
                ? withReady
                : withBare;
    }

    @Nullable
    Slab fullestReady() {
        return ready.firstAtOrBelow(FULL - 1);
    }

    @Nullable
    Slab anyEmpty() {
        return bare.size(EMPTY) > 0 ? bare.first(EMPTY) : ready.first(EMPTY);
    }

    /** Returns up to {@code most} of the slabs that are partly taken, the sparsest among them. */
    List<Slab> sparsest(int most) {
        List<Slab> found = new ArrayList<>();
        for (int bucket = EMPTY + 1; bucket < FULL; bucket++) {
            for (Buckets<Slab> buckets : List.of(ready, bare)) {
                for (Slab slab = buckets.first(bucket); slab != null && found.size() < most; slab = slab.next()) {
                    found.add(slab);
                }
            }
        }
        return found;
    }

    /** May be called without the lock, for a count that is harmlessly out of date. */
    int slabsIn(int bucket) {
        return ready.size(bucket) + bare.size(bucket);
    }

    static int bucketOf(Slab slab) {
        return slab.taken == 0 ? EMPTY : 1 + slab.takenOutOf(STEPS);
    }

    private Buckets<Slab> bucketsFor(int readyCount) {
        return readyCount > 0 ? ready : bare;
    }
}
