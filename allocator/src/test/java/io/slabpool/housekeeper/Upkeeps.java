package io.slabpool.housekeeper;

/** Reaches into an {@link Upkeep} for the tests of other packages. */
public final class Upkeeps {

    private Upkeeps() {}

    public static void whileKeptOut(Upkeep upkeep, Runnable work) {
        upkeep.lock.lock();
        try {
            work.run();
        } finally {
            upkeep.lock.unlock();
        }
    }
}
