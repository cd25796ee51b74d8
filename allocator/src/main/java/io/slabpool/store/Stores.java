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
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;

/** The stores of one pool. They share its slabs, so it is this that compaction asks to move a block. Thread-safe. */
public final class Stores implements BlockOwner {

    /** How long the housekeeper expires entries before it rests for as long. */
    private static final long STINT = TimeUnit.MILLISECONDS.toNanos(2);

    /** How soon it looks again at stores whose entries may expire. */
    private static final long GAP = TimeUnit.MILLISECONDS.toNanos(250);

    final long poolSize;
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
        this.poolSize = classes.geometry().maxSize();
        this.memory = new Memory(classes.slabs().memory());
        this.blocks = new Blocks(new EntryBlocks(classes, this), limitState, admission, afterFree);
        this.shares = new Shares(poolSize, blocks.slabs(), () -> all);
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
