package io.slabpool.store;

import static io.slabpool.store.Table.ABSENT;

import io.slabpool.os.Memory;
import io.slabpool.support.Log;
import io.slabpool.support.StackRoom;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;

/** One store. The contract is that of {@code Store}, which checks the arguments. Thread-safe. */
public final class KeyValueStore {

    public static final int LONGEST_KEY = Header.LONGEST_KEY;

    /** A reader that is disturbed this often takes the lock, so that writers cannot starve it. */
    private static final int READS_WITHOUT_LOCK = 2;

    public final String name;
    public final Account account;
    public final Forecast forecast;

    final KeyHash keyHash;
    final Expiry expiry;
    final Entries entries;
    final Directory directory;
    final Resizer resizer;
    final Evictor evictor;
    final Expirer expirer;
    final Shares shares;

    private final Stores stores;
    private final Memory memory;
    private final @Nullable Surcharges surcharges;
    private volatile boolean closed;

    /** Whether any entry has ever had one. */
    private volatile boolean hasSurcharges;

    KeyValueStore(Stores stores, int id, StoreSettings settings) {
        this.stores = stores;
        this.memory = stores.memory;
        this.shares = stores.shares;
        this.surcharges = settings.surcharges();
        this.account = new Account(id, settings, stores.blocks, shares.held);
        this.name = settings.name() != null ? settings.name() : "store " + id;
        this.forecast = new Forecast(account);
        this.keyHash = new KeyHash(settings.seed());
        this.expiry = new Expiry(settings.timeToLive(), settings.timeToIdle(), settings.clock());
        this.entries = new Entries(memory, expiry.applies());
        this.directory = new Directory(new Segment(memory, entries, expiry, 0, 0, 0));
        this.resizer = new Resizer(directory, account, shares.poolSize);
        this.evictor = new Evictor(this, directory, shares, stores.blocks);
        this.expirer = new Expirer(this, directory, expiry);
    }

    @SuppressWarnings("ReferenceEquality")
    public byte @Nullable [] get(byte[] key) {
        int hash = keyHash.of(key);
        long now = expiry.now();
        byte[] value = Segment.UNSURE;
        for (int attempt = 0; attempt < READS_WITHOUT_LOCK && value == Segment.UNSURE; attempt++) {
            value = directory.segmentOf(hash).read(hash, key, now);
        }
        if (value == Segment.UNSURE) {
            value = getUnderLock(hash, key, now);
        }
        if (value != null) {
            account.hits.increment();
        } else {
            account.misses.increment();
            forecast.missed(hash, now);
        }
        return value;
    }

    private byte @Nullable [] getUnderLock(int hash, byte[] key, long now) {
        StackRoom.ensure();
        Segment segment = directory.lock(hash);
        try {
            return segment.readAt(segment.find(hash, key), now);
        } finally {
            segment.unlock();
        }
    }

    public byte @Nullable [] peek(byte[] key) {
        StackRoom.ensure();
        int hash = keyHash.of(key);
        long now = expiry.now();
        Segment segment = directory.lock(hash);
        try {
            return segment.peekAt(segment.find(hash, key), now);
        } finally {
            segment.unlock();
        }
    }

    public boolean put(byte[] key, byte[] value) {
        return write(key, value, false).isStored() && !closed;
    }

    public byte @Nullable [] putIfAbsent(byte[] key, byte[] value) {
        return write(key, value, true).existing;
    }

    private Write write(byte[] key, byte[] value, boolean onlyIfAbsent) {
        StackRoom.ensure();
        int surcharge = surcharges == null ? 0 : surcharges.retain(key);
        if (surcharge < 0) {
            throw new IllegalStateException("A key tracker has returned a negative size, " + surcharge);
        }
        if (surcharge > 0 && !hasSurcharges) {
            hasSurcharges = true;
        }
        Write write = null;
        try {
            write = new Write(this, key, value, onlyIfAbsent, surcharge);
            if (!closed) {
                write.run();
            }
            return write;
        } finally {
            if (surcharge > 0 && (write == null || !write.isStored())) {
                release(key);
            }
            if (closed) {
                clear(); // the close may have missed this write
            }
        }
    }

    public boolean remove(byte[] key) {
        StackRoom.ensure();
        int hash = keyHash.of(key);
        forecast.removed(hash);
        return remove(hash, key);
    }

    boolean remove(int hash, byte[] key) {
        long now = expiry.now();
        long block;
        boolean live;
        Segment segment = directory.lock(hash);
        try {
            int position = segment.find(hash, key);
            if (position == ABSENT) {
                return false;
            }
            live = segment.isLive(position, now);
            block = segment.remove(position);
        } finally {
            segment.unlock();
        }
        long bytes = dispose(block);
        if (!live) {
            account.countExpirations(1, bytes);
        }
        resizer.shrink(hash);
        return live;
    }

    public void clear() {
        StackRoom.ensure();
        forecast.clear();
        for (long hash = 0; hash < KeyHash.END; ) {
            Segment detached = resizer.detach((int) hash);
            for (int position = detached.nextTaken(0);
                    position != ABSENT;
                    position = detached.nextTaken(position + 1)) {
                dispose(detached.blockAt(position));
            }
            resizer.free(detached);
            resizer.shrink((int) hash);
            hash = detached.end();
        }
    }

    public Iterator<byte[]> keys() {
        return new KeyIterator(directory, expiry);
    }

    public void cleanUp() {
        StackRoom.ensure();
        expirer.run();
    }

    /** Returns the bytes above which the store evicts at present. */
    public long limit() {
        return Math.min(account.maxBytes, shares.ceiling());
    }

    public void close() {
        StackRoom.ensure();
        closed = true;
        clear();
        stores.remove(this);
    }

    /** Frees an entry that is no longer in the index, and returns the bytes that it counted for. Needs no lock held. */
    long dispose(long block) {
        account.countEntries(-1);
        return free(block);
    }

    /** The same for the first so many of an array. */
    long disposeAll(long[] blocks, int count) {
        account.countEntries(-count);
        long bytes = 0;
        for (int index = 0; index < count; index++) {
            bytes += free(blocks[index]);
        }
        return bytes;
    }

    /** The same for one that has been replaced. */
    long free(long block) {
        if (!hasSurcharges) {
            return account.give(block, 0); // without a look at the entry, which would be a cache miss
        }
        long header = entries.header(block);
        int surcharge = entries.surcharge(block, header);
        if (surcharge > 0) {
            try {
                release(entries.key(block, header));
            } catch (OutOfMemoryError _) {
                // The tracker keeps one key too long, which is better than the store losing a whole batch of blocks.
            }
        }
        return account.give(block, surcharge);
    }

    /** Whoever frees an entry may be working for another store, or on many entries, so nothing is thrown at them. */
    private void release(byte[] key) {
        try {
            if (surcharges != null) {
                surcharges.release(key);
            }
        } catch (RuntimeException e) {
            Log.warn("A store's key tracker failed", e);
        }
    }

    /**
     * Moves an entry or a table, unless its segment is locked or does not lead to it. The header was read with no lock from
     * a block that may be on its way in or out, so it is only a hint until the index agrees.
     */
    boolean tryMove(long header, long from, long to, long blockSize) {
        boolean isTable = Header.isTable(header);
        if ((isTable ? Table.sizeFor(1) : entries.sizeOf(header)) > blockSize) {
            return false;
        }
        int hash = isTable ? Table.prefixOf(memory, from) : keyHash.of(entries.key(from, header));
        Segment segment = directory.segmentOf(hash);
        if (!segment.tryLock()) {
            return false;
        }
        try {
            return !segment.isRetired() && (isTable ? segment.move(from, to) : segment.moveEntry(hash, from, to));
        } finally {
            segment.unlock();
        }
    }
}
