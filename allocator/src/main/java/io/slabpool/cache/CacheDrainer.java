package io.slabpool.cache;

import io.slabpool.cache.Cache.Kind;
import io.slabpool.os.Fences;
import io.slabpool.os.PollingLock;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/**
 * Takes slots and capacity from other threads' caches: claims some in each, passes one heavy fence for them all, and
 * settles the claims. Drains take turns, or one could settle a claim that another had not yet fenced. Thread-safe.
 */
final class CacheDrainer {

    private final PollingLock lock = new PollingLock();
    private final List<Cache> targets = new ArrayList<>();
    private final Budget budget;

    CacheDrainer(Budget budget) {
        this.budget = budget;
    }

    /**
     * Drains every cache that holds capacity. Those of dead threads are closed, and local ones are out of reach.
     *
     * @param claim runs under a cache's lock, and returns whether it made a claim
     * @param alertLocal whether the owners of local caches should look at the limit state and the cache size
     * @return whether it took slots from a cache that is still in use
     */
    boolean run(Predicate<Cache> claim, boolean alertLocal) {
        lock.lock();
        try {
            budget.copyHoldersTo(targets);
            int claims = 0;
            boolean needsFence = false;
            for (int index = 0; index < targets.size(); index++) {
                Cache cache = targets.get(index);
                if (cache.isAbandoned()) {
                    cache.classCaches.close(cache);
                } else if (cache.kind == Kind.LOCAL) {
                    if (alertLocal) {
                        cache.alert();
                    }
                } else if (claimIn(cache, claim)) {
                    targets.set(claims++, cache);
                    needsFence |=
                            cache.kind == Kind.THREAD && !Thread.currentThread().equals(cache.owner);
                }
            }
            if (needsFence) {
                Fences.heavy();
            }
            boolean tookSlots = false;
            for (int index = 0; index < claims; index++) {
                tookSlots |= settle(targets.get(index));
            }
            return tookSlots;
        } finally {
            targets.clear();
            lock.unlock();
        }
    }

    private static boolean claimIn(Cache cache, Predicate<Cache> claim) {
        cache.lock();
        try {
            return claim.test(cache) || cache.claimed() > 0; // a drain that ended in an error leaves its claims
        } finally {
            cache.unlock();
        }
    }

    private static boolean settle(Cache cache) {
        cache.lock();
        try {
            return cache.settle();
        } finally {
            cache.unlock();
        }
    }
}
