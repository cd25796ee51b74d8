package io.slabpool.slab;

import io.slabpool.os.Cores;
import io.slabpool.support.Bits;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** All the sizes of one pool. A fixed pool has one size class; a variable pool has a ladder, and large blocks above it. */
public final class SizeClasses {

    private static final int SLABS_IN_LARGEST_CLASS = 8;

    /** Enough that a size whose use hovers does not reopen slabs, and few enough to close at once when others need them. */
    private static final int SPARE_SLABS = 8;

    /** A fixed pool has at most a shard for so many slabs. A variable one has a sixteenth as many, but in every class. */
    private static final int SLABS_PER_SHARD = 8;

    private final Geometry geometry;
    private final Slabs slabs;
    private final LargeBlocks large;
    private final List<SizeClass> classes;
    private final long largestClass;

    /** Those classes, and after them the ones that {@link EntryBlocks} has added. */
    private volatile List<SizeClass> withEntryClasses;

    /**
     * Reserves the pool's range.
     *
     * @throws io.slabpool.os.RefusedException if there is no room even for {@code max-size}
     */
    public SizeClasses(Geometry geometry) {
        this.geometry = geometry;
        this.slabs = Slabs.reserve(geometry);
        this.large = new LargeBlocks(this);
        if (geometry.isFixed()) {
            this.classes = List.of(new SizeClass(
                    this,
                    0,
                    geometry.smallestStride(),
                    geometry.slotSize(),
                    Integer.MAX_VALUE,
                    mostShards(),
                    new Occupants(slabs)));
            this.largestClass = geometry.slotSize();
        } else {
            long limit = Math.min(SLABS_IN_LARGEST_CLASS * geometry.slabSize(), geometry.maxSize());
            this.classes = IntStream.range(0, Math.min(SizeLadder.rungAbove(limit), Slab.LARGE))
                    .mapToObj(this::onRung)
                    .toList();
            this.largestClass =
                    classes.isEmpty() ? 0 : Bits.alignDown(classes.getLast().blockSize(), geometry.alignment());
        }
        this.withEntryClasses = classes;
    }

    private SizeClass onRung(int rung) {
        long size = SizeLadder.sizeOf(rung);
        return new SizeClass(this, rung, size, size, SPARE_SLABS, mostShards(), new Occupants(slabs));
    }

    int mostShards() {
        return Cores.shares(geometry.maxSize()
                / geometry.slabSize()
                / (geometry.isFixed() ? SLABS_PER_SHARD : 16 * SLABS_PER_SHARD));
    }

    public Geometry geometry() {
        return geometry;
    }

    public Slabs slabs() {
        return slabs;
    }

    public LargeBlocks large() {
        return large;
    }

    /** Returns the classes whose blocks have handles. */
    public List<SizeClass> all() {
        return classes;
    }

    public List<SizeClass> withEntryClasses() {
        return withEntryClasses;
    }

    /** For one thread at a time. */
    @SuppressWarnings("NonAtomicVolatileUpdate")
    void add(SizeClass forEntries) {
        List<SizeClass> more = new ArrayList<>(withEntryClasses);
        more.add(forEntries);
        withEntryClasses = more;
    }

    public SizeClass get(int index) {
        return classes.get(index);
    }

    /** Requests above this are large blocks. */
    public long largestClass() {
        return largestClass;
    }

    /** Returns the size class of a request, which may be {@link Slab#LARGE}. */
    public int classFor(long size) {
        if (size > largestClass) {
            return Slab.LARGE;
        }
        return geometry.isFixed() ? 0 : SizeLadder.rungOf(Bits.alignUp(size, geometry.alignment()));
    }

    /** Returns the size of a block that is asked for as {@code size}. */
    public long rounded(long size) {
        int index = classFor(size);
        return index == Slab.LARGE ? large.rounded(size) : get(index).blockSize();
    }

    /** As {@link SizeClass#take}, for any size. */
    public long take(long size, boolean forMovable, boolean mix) {
        int index = classFor(size);
        return index == Slab.LARGE ? large.take(size) : get(index).take(forMovable, mix);
    }

    /** As {@link SizeClass#give}, for any size. */
    public void give(long handle) {
        Slab slab = slabs.slabOf(slabs.states().slotOf(handle));
        if (slab.sizeClass() == Slab.LARGE) {
            large.give(slab);
        } else {
            get(slab.sizeClass()).give(handle);
        }
    }

    /** Closes the empty slabs, and gives up the pages that only vacant slots touch in the others. */
    public void sweep() {
        slabs.forgetChanges();
        large.closeSpares();
        withEntryClasses.forEach(SizeClass::sweep);
    }

    /** Counts the slots that are live or cached, and the large blocks. */
    public long takenSlots() {
        return large.count()
                + withEntryClasses.stream().mapToLong(SizeClass::takenSlots).sum();
    }

    /** The bytes in those. */
    public long takenBytes() {
        long bytes = large.bytes();
        for (SizeClass sizeClass : withEntryClasses) {
            bytes += sizeClass.takenSlots() * sizeClass.blockSize();
        }
        return bytes;
    }

    /** Comes before the pool grows: empty slabs of other sizes are resident already. Waits for no size class. */
    void closeSpares() {
        large.tryCloseSpares();
        List<SizeClass> every = withEntryClasses;
        for (int index = 0; index < every.size(); index++) {
            for (Shard shard : every.get(index).shards) {
                shard.tryCloseEmptySlabs();
            }
        }
    }
}
