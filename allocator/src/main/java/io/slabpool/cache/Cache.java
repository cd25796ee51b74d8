package io.slabpool.cache;

import static io.slabpool.slab.SlotStates.NONE;

import io.slabpool.slab.SizeClass;
import io.slabpool.support.Fields;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A {@link SlotStack} and its traffic with the slabs: a miss refills it, and a full one evicts its oldest entries. It starts
 * with no capacity, and that traffic is what earns it some.
 */
public final class Cache extends SlotStack {

    enum Kind {
        /** Used by one thread. Others may take its slots. */
        THREAD,
        /** Used by whichever thread holds the lock. */
        CORE,
        /** Used by one thread, and out of everyone's reach while that thread lives. */
        LOCAL
    }

    static final int MOST_SLOTS = (1 << 30) - 1;

    /** The most slots that move under one hold of a shard's lock. */
    static final int MAX_BATCH = 256;

    private static final long[] NOTHING = {};
    private static final VarHandle FAST_USER = Fields.handle(MethodHandles.lookup(), "fastUser", Thread.class);

    final Kind kind;
    final @Nullable Thread owner;
    final SizeClassCaches classCaches;

    private final SizeClass sizeClass;
    private final int classIndex;

    private final Usage usage;
    final Swings swings = new Swings();

    /**
     * A thread cache's owner until it gives it up, and a local cache's while it may take the fast path.
     *
     * <p>Nobody else can touch a local cache, but anyone can clear this to have the owner look at the limit state and the
     * capacity. The owner reads it plainly, which lets the compiler hoist a whole hot loop's checks: it sees an alert
     * once it has synchronized with anything that came after, and until then only goes on using slots that are its own.
     */
    private @Nullable Thread fastUser;

    // Written under the lock. Statistics read them in a harmless race.
    int capacity;
    long misses;
    long evictions;

    // The budget's. What is charged exceeds the capacity only until the slots of a claim have been evicted.
    int charged;
    int place;
    int halvedInRound;

    /** Whether the user has had no room since the cache was last emptied for a search. */
    private boolean drained;

    /** Whether the last sample of traffic left the cache with no capacity, or with less than it had earned. */
    boolean stunted;

    /** A hint for the sampler: it has made the pool grow, and none of its samples has ended since. */
    public boolean growing;

    private long lastRefilled;

    /** For a core cache: the id of the thread that made the last of its allocations to be looked at. */
    long lastThreadSeen;

    /** What the last sweep left, oldest first. */
    private long[] lastSeen = NOTHING;

    @SuppressWarnings("unused") // keeps the next object off the stack's cache line
    private long q0, q1, q2, q3, q4, q5, q6, q7;

    private Cache(SizeClassCaches classCaches, Kind kind, @Nullable Thread owner) {
        super(kind == Kind.THREAD && !classCaches.sizeClass().isFixed());
        this.classCaches = classCaches;
        this.sizeClass = classCaches.sizeClass();
        this.classIndex = sizeClass.index();
        this.kind = kind;
        this.owner = owner;
        this.fastUser = kind == Kind.THREAD ? owner : null;
        this.usage = new Usage(classCaches.now());
    }

    /** Creates a core cache, or a cache of another kind for the calling thread. */
    Cache(SizeClassCaches classCaches, Kind kind) {
        this(classCaches, kind, kind == Kind.CORE ? null : Thread.currentThread());
    }

    public int classIndex() {
        return classIndex;
    }

    public boolean isCoreCache() {
        return owner == null;
    }

    // For the user.

    @SuppressWarnings("ReferenceEquality")
    public boolean isFastFor(Thread thread) {
        return fastUser == thread;
    }

    /** By the owner of a local cache: obeys the cache size, and reopens the fast path if the limit state is open. */
    public void resume() {
        FAST_USER.setVolatile(
                this, owner); // before reading the limit state and the ceiling, whose writers alert afterwards
        lock();
        try {
            evictOldest(size() - classCaches.ceiling());
            settle();
        } finally {
            unlock();
        }
        if (!classCaches.limitState().isOpen()) {
            alert();
        }
    }

    /** By the owner, after a failed pop. Returns {@code NONE} if the slabs have nothing or the limit state is not open. */
    public long miss() {
        if (size() == 0 && !classCaches.limitState().isOpen()) {
            return NONE;
        }
        lock();
        try {
            return popOrRefill();
        } finally {
            unlock();
        }
    }

    /** By the owner: caches a slot, and makes room if that takes the cache above its ceiling. */
    public void give(long handle) {
        if (!canPush()) { // the last overflow may have ended in an error, such as a stack overflow
            overflow();
        }
        if (!push(handle, NO_OFFSET)) {
            overflow();
        }
    }

    /** Returns a slot's next handle if that takes no more than a pop, or else {@code NONE}. */
    public long tryTake() {
        return owner != null ? pop() : tryPop();
    }

    /** The same for any user of a core cache. */
    long tryPop() {
        if (!hasEntry() || ((pops + 1) & (Promotion.LOOK_EVERY - 1)) == 0 || !tryLock()) { // the first two are hints
            return NONE;
        }
        try {
            long handle = hasEntry() ? popAlone() : NONE;
            unlock();
            return handle;
        } catch (StackOverflowError e) {
            locked = false;
            throw e;
        }
    }

    /** For any user of a core cache: caches a slot if that takes no more than a push. */
    public boolean tryPush(long handle) {
        if (!tryLock()) {
            return false;
        }
        try {
            boolean fits = hasRoom();
            if (fits) {
                pushAlone(handle);
            }
            unlock();
            return fits;
        } catch (StackOverflowError e) {
            locked = false;
            throw e;
        }
    }

    /** By the owner, after a push above the ceiling. */
    void overflow() {
        lock();
        try {
            makeRoom();
        } finally {
            unlock();
        }
    }

    /** By the user, under the lock. */
    long popOrRefill() {
        return hasEntry() || restock() ? popAlone() : NONE;
    }

    /** By the user, under the lock. */
    void pushAndMakeRoom(long handle) {
        if (hasRoom()) {
            pushAlone(handle);
            return;
        }
        if (!canPush()) {
            makeRoom();
        }
        pushAlone(handle);
        makeRoom();
    }

    private boolean restock() {
        if (claimed() > 0) {
            settle();
        }
        return hasEntry() || refill();
    }

    private boolean refill() {
        earn(batchFor(capacity));
        if (!classCaches
                .limitState()
                .isOpen()) { // after earning, so that a search which finds no holder has been seen here
            return false;
        }
        int batch = batchFor(room());
        if (entries.length <= batch) {
            slideInto(2 * batch);
        }
        long committed = sizeClass.committedBytesOfPool();
        int count = sizeClass.refill(entries, batch, lastRefilled, classCaches.isShared());
        if (sizeClass.committedBytesOfPool() > committed) {
            growing = true;
            sampleShift = ASK_THE_SAMPLER;
        }
        Arrays.fill(offsets, 0, keepsOffsets() ? count : 0, NO_OFFSET);
        lastRefilled = entries[0];
        restart(count);
        allowRoom();
        misses += Math.min(count, 1);
        swings.add(this, count);
        return count > 0;
    }

    /** Leaves the cache empty if the limit state is shut. */
    private void makeRoom() {
        classCaches.limitState().endExhaustion();
        if (claimed() > 0) {
            settle();
        }
        if (size() > capacity) {
            earn(batchFor(capacity));
        }
        int room = room();
        if (size() > room) {
            int evicted = evictOldest(room == 0 ? size() : size() - 1 - room + batchFor(room));
            evictions += room == 0 ? 0 : evicted; // or they were only passing through
            swings.add(this, -evicted);
        }
        reserve(Math.min(room - size(), batchFor(room)));
        allowRoom();
    }

    private void earn(int traffic) {
        if (capacity >= classCaches.ceiling() || !usage.addTraffic(traffic, capacity)) {
            return;
        }
        double rate = usage.endSample(classCaches.now());
        long slotSize = sizeClass.blockSize();
        int more = Sizing.grown(capacity, slotSize, classCaches.ceiling()) - capacity;
        stunted = capacity == 0;
        if (more > 0
                && Sizing.earnsMore(rate, slotSize)
                && classCaches.limitState().isOpen()) {
            if (capacity == 0) {
                usage.forgetObservations();
            }
            int granted = classCaches.budget().grant(this, more, slotSize);
            capacity += granted;
            stunted = granted < more;
        }
    }

    // For a drain, under the lock. Each returns whether it has made a claim, which must be settled.

    /** Claims all that the cache holds. One that has lain idle since the last search loses its capacity too. */
    boolean claimForSearch() {
        if (drained) {
            capacity = 0;
        }
        drained = true;
        return claimAll();
    }

    /** Lowers the capacity, and if it was higher claims all that the cache holds. */
    boolean claimAbove(int slots) {
        if (capacity <= slots) {
            return false;
        }
        capacity = slots;
        return claimAll();
    }

    /**
     * Claims what has lain untouched since the last call: all of an idle cache, the depths of a busy one. A slot's handle
     * changes with every use, so comparing entries tells which those are, at no cost to the user.
     */
    boolean claimCold(long now) {
        if (!Sizing.keepsCapacity(rateOfUse(now))) {
            lastSeen = NOTHING;
            return claimAbove(0);
        }
        long[] seen = Arrays.copyOfRange(entries, bottom, bottom + size()); // racy, but only a count comes of it
        int firstChanged = Arrays.mismatch(seen, lastSeen);
        int cold = firstChanged < 0 ? seen.length : firstChanged;
        lastSeen = Arrays.copyOfRange(seen, cold, seen.length);
        claim(cold);
        return cold > 0;
    }

    private boolean claimAll() {
        allow(0);
        claim(MOST_SLOTS);
        return true;
    }

    /**
     * Under the lock: evicts what was claimed, and only then gives up the capacity that was taken away. Returns whether it
     * evicted anything.
     */
    boolean settle() {
        int evicted = evictOldest(claimed());
        capacity = Math.min(capacity, classCaches.ceiling());
        if (charged > capacity) {
            classCaches.budget().refund(this, capacity, sizeClass.blockSize());
        }
        allowRoom();
        return evicted > 0;
    }

    /** Gives back all slots and capacity. For the owner of a local cache, or for anyone once the owner is dead. */
    public void empty() {
        lock();
        try {
            capacity = 0;
            claimAll();
            settle();
        } finally {
            unlock();
        }
    }

    void alert() {
        FAST_USER.setVolatile(this, (Thread) null);
    }

    /** Under the lock. */
    double rateOfUse(long now) {
        return usage.observe(2 * pops - lent(), now);
    }

    /** Seeing a thread dead also makes all its writes visible. */
    boolean isAbandoned() {
        return owner != null && !owner.isAlive();
    }

    /** How many slots the cache may hold at the moment. */
    int room() {
        return classCaches.limitState().isOpen() ? Math.min(capacity, classCaches.ceiling()) : 0;
    }

    private void allowRoom() {
        int room = room();
        drained &= room == 0;
        allow(room);
    }

    private int evictOldest(int count) {
        int removed = removeOldest(Math.max(count, 0));
        for (int left = removed; left > 0; left -= MAX_BATCH) {
            sizeClass.evict(entries, bottom - left, Math.min(left, MAX_BATCH));
        }
        return removed;
    }

    /** Half a cache, so that the next refill or eviction is as far off as it can be. */
    private static int batchFor(int capacity) {
        return Math.clamp(capacity / 2, 1, MAX_BATCH);
    }
}
