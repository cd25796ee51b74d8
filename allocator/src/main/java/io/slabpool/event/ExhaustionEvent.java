package io.slabpool.event;

import jdk.jfr.Category;
import jdk.jfr.DataAmount;
import jdk.jfr.Description;
import jdk.jfr.Event;
import jdk.jfr.Label;
import jdk.jfr.Name;

@Name("io.slabpool.Exhaustion")
@Label("Pool Exhaustion")
@Description("A request got no block. A pool reports at most 100 a second")
@Category("Slabpool")
final class ExhaustionEvent extends Event {

    @Label("Pool")
    String pool;

    @Label("Requested")
    @DataAmount
    long size;

    @Label("Max Size")
    @DataAmount
    long maxSize;

    @Label("Waiting Threads")
    int waitingThreads;

    ExhaustionEvent(String pool, long size, long maxSize, int waitingThreads) {
        this.pool = pool;
        this.size = size;
        this.maxSize = maxSize;
        this.waitingThreads = waitingThreads;
    }
}
