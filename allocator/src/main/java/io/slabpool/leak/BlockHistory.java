package io.slabpool.leak;

import io.slabpool.os.PollingLock;
import io.slabpool.slab.Slab;
import io.slabpool.slab.Slabs;
import io.slabpool.support.StackRoom;
import java.util.Map;
import java.util.TreeMap;

/**
 * Where every live block was allocated, and where the most recently freed ones were allocated and freed. That costs two
 * bytes a slot, and 768 KiB. Thread-safe.
 */
public final class BlockHistory {

    private static final int FREES_KEPT = 1 << 16;

    private final Slabs slabs;
    private final Sites sites = new Sites();

    // A ring of the latest frees, and its lock.
    private final PollingLock lock = new PollingLock();
    private final long[] freedHandles = new long[FREES_KEPT];
    private final char[] allocationSites = new char[FREES_KEPT];
    private final char[] freeSites = new char[FREES_KEPT];
    private long frees;

    public BlockHistory(Slabs slabs) {
        this.slabs = slabs;
    }

    public void allocated(long handle) {
        note(handle, sites.capture());
    }

    /** A relocated block is still the one its owner allocated. */
    public void moved(long from, long to) {
        note(to, allocationSite(from));
    }

    /** The caller still holds the slot. */
    public void freed(long handle) {
        char allocationSite = allocationSite(handle);
        char freeSite = sites.capture();
        lock.lock();
        try {
            int index = (int) (frees++ % FREES_KEPT);
            freedHandles[index] = handle;
            allocationSites[index] = allocationSite;
            freeSites[index] = freeSite;
        } finally {
            lock.unlock();
        }
    }

    /** Tells what became of a handle that is no longer valid. */
    public String describeFreed(long handle) {
        StackRoom.ensure();
        return lock.holding(() -> findFree(handle));
    }

    private String findFree(long handle) {
        for (long free = frees - 1; free >= Math.max(frees - FREES_KEPT, 0); free--) {
            int index = (int) (free % FREES_KEPT);
            if (freedHandles[index] == handle) {
                return "It was first freed" + sites.trace(freeSites[index]) + "\nIt was allocated"
                        + sites.trace(allocationSites[index]);
            }
        }
        return "It is not among the last " + FREES_KEPT + " blocks freed.";
    }

    /** Lists the sites of the live blocks, each once. */
    public String describeLive() {
        Map<Character, Long> blocksBySite = new TreeMap<>();
        slabs.forEachLiveSlot((slab, slot) -> blocksBySite.merge(slab.noteOf(slot), 1L, Long::sum));
        return sites.describe(blocksBySite, "allocated");
    }

    private void note(long handle, char site) {
        long slot = slabs.states().slotOf(handle);
        slabs.slabOf(slot).note(slot, site);
    }

    private char allocationSite(long handle) {
        long slot = slabs.states().slotOf(handle);
        Slab slab = slabs.slabOf(slot);
        return slab.noteOf(slot);
    }
}
