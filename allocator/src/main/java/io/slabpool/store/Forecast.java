package io.slabpool.store;

import org.jspecify.annotations.Nullable;

/**
 * How many more hits a store would have had at twice its size, at four times, and so on. A hit costs it nothing, and a
 * store that has never evicted keeps no sample. Thread-safe.
 */
public final class Forecast {

    public static final int MOST_DOUBLINGS = 5;

    /** The first doubling has a denser sample of its own, since that is the figure which users see. */
    private record Samples(Victims near, Victims far) {}

    private final Account account;

    /** Threads that race to set it lose one victim. */
    private volatile @Nullable Samples samples;

    Forecast(Account account) {
        this.account = account;
    }

    /** Returns the hits that the last of so many doublings would have added. */
    public long gain(int doublings) {
        Samples now = samples;
        return now == null ? 0 : (doublings == 1 ? now.near : now.far).gain(doublings);
    }

    boolean samples(int hash) {
        Samples now = samples;
        return now == null || now.near.samples(hash) || now.far.samples(hash);
    }

    void evicted(int hash, long bytes, long deadline) {
        Samples now = samples;
        if (now == null) {
            now = new Samples(new Victims(account, 1), new Victims(account, MOST_DOUBLINGS));
            samples = now;
        }
        now.near.add(hash, bytes, deadline);
        now.far.add(hash, bytes, deadline);
    }

    void missed(int hash, long time) {
        take(hash, true, time);
    }

    /** A store of any size would have lost this key. */
    void removed(int hash) {
        take(hash, false, 0);
    }

    void clear() {
        Samples now = samples;
        if (now != null) {
            now.near.clear();
            now.far.clear();
        }
    }

    private void take(int hash, boolean missed, long time) {
        Samples now = samples;
        if (now != null) {
            now.near.take(hash, missed, time);
            now.far.take(hash, missed, time);
        }
    }
}
