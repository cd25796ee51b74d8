package io.slabpool.advice;

import io.slabpool.store.Forecast;
import io.slabpool.store.KeyValueStore;
import java.util.List;
import java.util.stream.IntStream;

/**
 * What a store has done, over all its life or a part of it, and whether that shows it to be too small.
 *
 * @param gains at index {@code n}, the hits that doubling it for the {@code n + 1}th time would have added
 */
record StoreUse(long hits, long misses, long evictions, List<Long> gains) {

    // In points of hit ratio. A store is too small if one doubling gains the first, or all of them the second.
    private static final int WORTH_DOUBLING = 5;
    private static final int WORTH_MORE = 25;

    /** A further doubling that gains less is left out of the advice. */
    private static final int NEGLIGIBLE = 2;

    private static final long LEAST_GETS = 1000;

    /** The sample for the later doublings is thinner, so it needs that many gets for each entry. */
    private static final int GETS_TO_SEE_FAR = 8;

    static StoreUse of(KeyValueStore store) {
        return new StoreUse(
                store.account.hits.sum(),
                store.account.misses.sum(),
                store.account.evictions.sum(),
                IntStream.rangeClosed(1, Forecast.MOST_DOUBLINGS)
                        .mapToObj(store.forecast::gain)
                        .toList());
    }

    StoreUse since(StoreUse before) {
        return new StoreUse(
                hits - before.hits,
                misses - before.misses,
                evictions - before.evictions,
                IntStream.range(0, gains.size())
                        .mapToObj(index -> gains.get(index) - before.gains.get(index))
                        .toList());
    }

    /** Returns how often a store of that many entries should be doubled, which may be never. */
    int doublings(long entries) {
        long gets = hits + misses;
        if (evictions == 0 || gets < Math.max(LEAST_GETS, entries)) {
            return 0;
        }
        boolean worthIt = percentAt(1) - percentAt(0) >= WORTH_DOUBLING
                || (gets >= GETS_TO_SEE_FAR * entries && percentAt(gains.size()) - percentAt(0) >= WORTH_MORE);
        int doublings = gains.size();
        while (doublings > 1 && percentAt(doublings) - percentAt(doublings - 1) < NEGLIGIBLE) {
            doublings--;
        }
        return worthIt ? doublings : 0;
    }

    /** Returns the hit ratio to be expected after so many doublings. */
    double percentAt(int doublings) {
        long gained = gains.stream().limit(doublings).mapToLong(Long::longValue).sum();
        return 100.0 * (hits + Math.min(gained, misses)) / Math.max(hits + misses, 1);
    }
}
