package io.slabpool.event;

import jdk.jfr.Category;
import jdk.jfr.DataAmount;
import jdk.jfr.Description;
import jdk.jfr.Event;
import jdk.jfr.Label;
import jdk.jfr.Name;
import jdk.jfr.Period;
import jdk.jfr.StackTrace;

@Name("io.slabpool.PoolSummary")
@Label("Pool Summary")
@Description("A pool's levels and totals")
@Category("Slabpool")
@Period("1 s")
@StackTrace(false)
final class SummaryEvent extends Event {

    @Label("Pool")
    String pool;

    @Label("Used")
    @DataAmount
    long used;

    @Label("In Slot Caches")
    @DataAmount
    long cached;

    @Label("Committed")
    @DataAmount
    long committed;

    @Label("Max Size")
    @DataAmount
    long maxSize;

    @Label("Live Blocks")
    long liveBlocks;

    @Label("Released So Far")
    @DataAmount
    long released;

    @Label("Exhaustions So Far")
    long exhaustions;

    SummaryEvent(PoolEvents source) {
        PoolEvents.Summary summary = source.summary.get();
        pool = source.pool;
        used = summary.used();
        cached = summary.cached();
        committed = summary.committed();
        maxSize = summary.maxSize();
        liveBlocks = summary.liveBlocks();
        released = summary.released();
        exhaustions = summary.exhaustions();
    }
}
