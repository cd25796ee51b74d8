package io.slabpool.cache;

/** How busy one cache is, as its user and the housekeeper each see it. It belongs to the cache's lock. */
final class Usage {

    private int traffic;
    private long sampleStart;

    private boolean observed;
    private long observedAt;
    private long observedUses;
    private double rateOfUse = Double.POSITIVE_INFINITY;

    Usage(long now) {
        this.sampleStart = now;
    }

    /** Counts slots that went through the slabs, and returns whether they make up a sample now. */
    boolean addTraffic(int slots, int capacity) {
        traffic += slots;
        return traffic >= Sizing.sample(capacity);
    }

    /** Returns the sample's rate, and starts the next. */
    double endSample(long now) {
        double rate = Sizing.rate(traffic, now - sampleStart);
        traffic = 0;
        sampleStart = now;
        return rate;
    }

    /** Returns the latest rate of pushes and pops, given their total. It is infinite until it has been measured. */
    double observe(long uses, long now) {
        if (!observed || now - observedAt >= Sizing.OBSERVATION) {
            if (observed) {
                rateOfUse = Sizing.rate(uses - observedUses, now - observedAt);
            }
            observed = true;
            observedAt = now;
            observedUses = uses;
        }
        return rateOfUse;
    }

    void forgetObservations() {
        observed = false;
        rateOfUse = Double.POSITIVE_INFINITY;
    }
}
