package io.slabpool.event;

import jdk.jfr.Category;
import jdk.jfr.DataAmount;
import jdk.jfr.Description;
import jdk.jfr.Event;
import jdk.jfr.Label;
import jdk.jfr.Name;
import jdk.jfr.StackTrace;

@Name("io.slabpool.Pressure")
@Label("Container Pressure")
@Description("A pool has given way because its container passed the threshold")
@Category("Slabpool")
@StackTrace(false)
final class PressureEvent extends Event {

    @Label("Pool")
    String pool;

    @Label("Container Limit")
    @DataAmount
    long containerLimit;

    @Label("Container Use")
    @DataAmount
    long containerUsed;

    @Label("Evicted")
    @DataAmount
    long evicted;

    @Label("Released")
    @DataAmount
    long released;

    PressureEvent(String pool, long containerLimit, long containerUsed, long evicted, long released) {
        this.pool = pool;
        this.containerLimit = containerLimit;
        this.containerUsed = containerUsed;
        this.evicted = evicted;
        this.released = released;
    }
}
