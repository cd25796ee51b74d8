package io.slabpool.core;

import java.util.List;

/**
 * Initializes the engine's classes when the first pool is built. If the stack or the heap ran out while one was being
 * initialized, it could never be used again, and many are first needed just when the service is under strain.
 */
public final class Preload {

    /** Every class with a static initializer that does not wait for a feature to be used. A test keeps the list whole. */
    public static final List<String> CLASSES = List.of(
            "Holder$Kind",
            "LeakDetection",
            "Lease",
            "Pin",
            "advice.Window",
            "cache.Cache",
            "cache.Cache$Kind",
            "cache.CacheCounts",
            "cache.CacheTable",
            "cache.Promotion",
            "cache.Sizing",
            "cache.SlotStack",
            "core.Engine",
            "event.PoolEvents",
            "housekeeper.Housekeeper",
            "housekeeper.Pace",
            "leak.LeakLevel",
            "leak.LeakWatcher$Kind",
            "leak.Sampler",
            "leak.Sites",
            "leak.Waitlist",
            "leak.Waitlist$Member",
            "limit.Admission",
            "limit.RefusedSizes",
            "os.BackEnds",
            "os.Backoff",
            "os.Cells",
            "os.CgroupMounts",
            "os.Cores",
            "os.Fences",
            "os.Libc",
            "os.NativeBackEnd",
            "os.PollingLock",
            "os.Region$Claim",
            "pressure.Pressure",
            "slab.BlockOwner$Outcome",
            "slab.Compaction$Tolerance",
            "slab.Compactor",
            "slab.MovableBlock",
            "slab.MovableBlock$AfterUnpin",
            "slab.RemoteFrees$Inbox",
            "slab.SizeClass",
            "slab.SizeLadder",
            "slab.Slab",
            "slab.Slabs",
            "slab.SlotStates",
            "slab.Spares",
            "span.Span",
            "store.Directory",
            "store.Entries",
            "store.KeyHash",
            "store.Segment",
            "store.SeqLock",
            "store.Shares",
            "store.Stores",
            "stream.ArenaBlocks",
            "support.Log",
            "support.StackRoom");

    static {
        for (String name : CLASSES) {
            try {
                Class.forName("io.slabpool." + name, true, Preload.class.getClassLoader());
            } catch (ClassNotFoundException e) {
                throw new LinkageError(name, e);
            }
        }
    }

    private Preload() {}

    /** Calling it is what initializes this class. */
    static void engine() {}
}
