package io.slabpool.store;

import io.slabpool.cache.LimitState;
import io.slabpool.limit.Admission;
import io.slabpool.os.Memory;
import io.slabpool.slab.BlockOwner;
import io.slabpool.slab.EntryBlocks;
import io.slabpool.slab.SizeClasses;
import io.slabpool.slab.Slab;
import io.slabpool.support.StackRoom;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;

/** The stores of one pool. They share its slabs, so it is this that compaction asks to move a block. Thread-safe. */
public final class Stores implements BlockOwner {

    public static final long NO_CAP = Long.MAX_VALUE;

    /** How long the housekeeper expires entries before it rests for as long. */
    private static final long STINT = TimeUnit.MILLISECONDS.toNanos(2);

    /** How soon it looks again at stores whose entries may expire. */
    private static final long GAP = TimeUnit.MILLISECONDS.toNanos(250);

    final Memory memory;
    final Blocks blocks;
    final Shares shares;

    /** Held by whoever does the housekeeping. */
    final ReentrantLock tending = new ReentrantLock();

    private final String poolName;
    private final Map<Integer, KeyValueStore> byId = new ConcurrentHashMap<>();

    // Written under this object's monitor.
    volatile KeyValueStore[] all = {};
    private int lastId;

    /** The store whose turn it is to expire entries. */
    private int turn;

    /** @param afterFree tells waiting threads that there may be room */
    public Stores(
            String poolName, SizeClasses classes, LimitState limitState, Admission admission, Runnable afterFree) {
        this.poolName = poolName;
        this.memory = new Memory(classes.slabs().memory());
        this.blocks = new Blocks(new EntryBlocks(classes, this), limitState, admission, afterFree);
        this.shares = new Shares(classes.geometry().maxSize(), blocks.slabs(), () -> all);
    }

    public synchronized KeyValueStore open(StoreSettings settings) {
        StackRoom.ensure();
        blocks.admission().checkOpen();
        if (all.length == Header.MOST_STORES) {
            throw new IllegalStateException(
                    "Pool '" + poolName + "' has " + all.length + " open stores, which is all that it can have");
        }
        while (byId.containsKey(lastId)) {
            lastId = (lastId + 1) % Header.MOST_STORES;
        }
        KeyValueStore store = new KeyValueStore(this, lastId, settings);
        KeyValueStore[] more = Arrays.copyOf(all, all.length + 1);
        more[all.length] = store;
        byId.put(lastId, store);
        all = more;
        shares.review();
        return store;
    }

    synchronized void remove(KeyValueStore store) {
        if (byId.remove(store.account.id, store)) {
            int index = Arrays.asList(all).indexOf(store);
            KeyValueStore[] fewer = Arrays.copyOf(all, all.length - 1);
            System.arraycopy(all, index + 1, fewer, index, fewer.length - index);
            all = fewer;
        }
    }

    public List<KeyValueStore> all() {
        return Collections.unmodifiableList(Arrays.asList(all));
    }

    public long heldBytes() {
        return shares.held.get();
    }

    /** Returns the {@code max-size} at which the stores could hold that much, beside what others hold now. */
    public long poolSizeFor(long bytes) {
        return (bytes + blocks.slabs().bytesOfOthers()) * 100 / Shares.PERCENT_FILLED;
    }

    /** Makes the stores keep to their share of a new {@code max-size}. What they have evicted so far says nothing of that. */
    public void fitInto(long poolSize) {
        shares.poolSize = poolSize;
        evictExcess();
        for (KeyValueStore store : all) {
            store.forecast.clear();
        }
    }

    public long cap() {
        return shares.cap;
    }

    /** Sets the most that all stores may hold, however large the pool. Writes keep to it; {@link #evictExcess} does at once. */
    public void capAt(long bytes) {
        shares.cap = bytes;
        shares.review();
    }

    public boolean areAtCap() {
        return heldBytes() >= cap() - cap() / 16;
    }

    /** Returns how much more the stores could hold without their cap. */
    public long withheldBytes() {
        long cap = cap();
        return cap == NO_CAP ? 0 : Math.max(shares.uncappedBudget() - cap, 0);
    }

    /** Evicts from the largest stores until all are within their budget, and returns the bytes. The caller holds no lock. */
    public long evictExcess() {
        tending.lock();
        try {
            shares.review();
            KeyValueStore[] stores = all;
            if (stores.length == 0 || shares.shortfall(0) <= 0) {
                return 0;
            }
            long ceiling = shares.ceilingOf(stores);
            long evicted = 0;
            for (KeyValueStore store : stores) {
                evicted += store.evictor.thinTo(ceiling);
            }
            return evicted + stores[0].evictor.evictShortfall();
        } finally {
            tending.unlock();
        }
    }

    /** Follows the close of the pool. */
    public synchronized void close() {
        for (KeyValueStore store : all) {
            store.close();
        }
    }

    /**
     * Removes some expired entries. Returns the nanoseconds until it should be called again, or {@code Long.MAX_VALUE} if
     * no entry can expire. The caller must hold no lock.
     */
    public long tend() {
        KeyValueStore[] stores = all;
        if (stores.length == 0 || !tending.tryLock()) {
            return Long.MAX_VALUE;
        }
        try {
            shares.review();
            long start = System.nanoTime();
            boolean expiring = false;
            for (int visited = 0; visited < stores.length; visited++) {
                turn = (turn + 1) % stores.length;
                Expirer expirer = stores[turn].expirer;
                while (expirer.step()) {
                    if (System.nanoTime() - start > STINT) {
                        return STINT;
                    }
                }
                expiring |= expirer.hasEntries();
            }
            return expiring ? GAP : Long.MAX_VALUE;
        } finally {
            tending.unlock();
        }
    }

    @Override
    public Outcome move(Slab from, int source, Slab to, int target) {
        long block = from.startOf(source);
        long header = memory.getLong(block);
        KeyValueStore store = byId.get(Header.store(header));
        return store != null && store.tryMove(header, block, to.startOf(target), from.blockSize())
                ? Outcome.MOVED
                : Outcome.BUSY;
    }
}
