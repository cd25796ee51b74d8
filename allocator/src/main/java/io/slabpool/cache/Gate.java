package io.slabpool.cache;

/**
 * Whether a pool's caches are in service. The gate shuts while memory is scarce, and for good when the pool closes.
 *
 * <p>A cache reads the gate under its own lock before it refills or raises its ceiling. So whoever shuts the gate and
 * then empties every cache knows that none will fill up again behind them, and that frees will take the slow path.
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
        if (shut) { // a needless write would cost every allocating thread a cache miss
            shut = false;
        }
    }
}
