package io.slabpool.cache;

import io.slabpool.cache.Budget.Bid;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;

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

    /** Decides a round. An {@code overdraft} must be found whatever the bids, and a negative one is there to be had. */
    static Auction decide(List<Holding> holdings, List<Bid> bids, long overdraft) {
        Queue<Bid> bestFirst =
                new PriorityQueue<>(Comparator.comparingDouble(Bid::worth).reversed());
        bestFirst.addAll(bids);
        List<Cache> losers = new ArrayList<>();
        double leastWorth = 0;
        double outbids = Double.POSITIVE_INFINITY;
        long wanted = overdraft;
        for (Holding poorest : holdings.stream()
                .sorted(Comparator.comparingDouble(Holding::worth))
                .toList()) {
            double price = MARGIN * poorest.worth();
            while (wanted <= 0 && !bestFirst.isEmpty() && bestFirst.element().worth() > price) {
                outbids = bestFirst.element().worth();
                wanted += bestFirst.remove().bytes();
                leastWorth = Math.nextUp(price);
            }
            if (wanted <= 0 || price > outbids) {
                break;
            }
            losers.add(poorest.cache());
            wanted -= poorest.bytes() / 2;
        }
        return new Auction(losers, leastWorth);
    }
}
