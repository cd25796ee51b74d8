package io.slabpool.cache;

import io.slabpool.cache.Budget.Bid;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * The policy for a budget that does not go round: which caches give up half their capacity, so that it can go where it
 * saves more.
 *
 * @param losers those caches
 * @param leastWorth what a request must be worth to get any of the bytes that this frees
 */
record Auction(List<Cache> losers, double leastWorth) {

    /** A cache that holds {@code bytes} of capacity, each of which serves {@code worth} slots a second. */
    record Holding(Cache cache, double worth, long bytes) {}

    /** A bid must be this many times better, so that equals do not take turns robbing each other. */
    private static final int MARGIN = 2;

    /** Decides a round, in which {@code overdraft} bytes must be found whatever the bids. */
    static Auction decide(List<Holding> holdings, List<Bid> bids, long overdraft) {
        List<Bid> bestFirst = bids.stream()
                .sorted(Comparator.comparingDouble(Bid::worth).reversed())
                .toList();
        List<Cache> losers = new ArrayList<>();
        double leastWorth = 0;
        long wanted = Math.max(overdraft, 0);
        int next = 0;
        for (Holding poorest : holdings.stream()
                .sorted(Comparator.comparingDouble(Holding::worth))
                .toList()) {
            for (; wanted <= 0 && next < bestFirst.size(); next++) {
                Bid bid = bestFirst.get(next);
                if (bid.worth() <= MARGIN * poorest.worth()) {
                    break;
                }
                wanted += bid.bytes();
                leastWorth = bid.worth() / MARGIN;
            }
            if (wanted <= 0 || (leastWorth > 0 && poorest.worth() >= leastWorth)) {
                break;
            }
            losers.add(poorest.cache());
            wanted -= poorest.bytes() / 2;
        }
        return new Auction(losers, leastWorth);
    }
}
