package io.slabpool;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.UnaryOperator;

/** Variable pools of one shape. A run has millions of races, so a pool that has been emptied is used again. */
final class Recycled {

    private final Queue<DefaultVariablePool> spare = new ConcurrentLinkedQueue<>();
    private final UnaryOperator<VariablePool.Builder> settings;

    Recycled(UnaryOperator<VariablePool.Builder> settings) {
        this.settings = settings;
    }

    DefaultVariablePool borrow() {
        DefaultVariablePool pool = spare.poll();
        return pool != null
                ? pool
                : (DefaultVariablePool) settings.apply(VariablePool.builder("race")
                                .slabSize(ZeroingBackEnd.PAGE)
                                .backEnd(new ZeroingBackEnd())
                                .unattended())
                        .build();
    }

    /** Returns "whole" if the pool has no block left, and can release all of its memory. */
    String giveBack(DefaultVariablePool pool) {
        pool.trim();
        if (pool.classes.takenSlots() != 0 || pool.slabs.committedBytes() != 0 || pool.slabs.backedBytes() != 0) {
            return "memory was lost";
        }
        spare.add(pool);
        return "whole";
    }
}
