package io.slabpool.cache;

/**
 * Whether a pool's caches are in service. The gate shuts while memory is scarce, and for good when the pool closes.
 *
 * <p>A refill reads the gate under its cache's lock. So whoever shuts it and then drains every cache knows that none
 * will fill up again behind them.
 */
public final class Gate {

    private volatile boolean shut;

    public boolean isOpen() {
        return !shut;
    }

    public void shut() {
        shut = true;
    }

    public void open() {
        shut = false;
    }
}
