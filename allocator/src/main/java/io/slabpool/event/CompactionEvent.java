package io.slabpool.event;

import jdk.jfr.Category;
import jdk.jfr.DataAmount;
import jdk.jfr.Description;
import jdk.jfr.Event;
import jdk.jfr.Label;
import jdk.jfr.Name;
import jdk.jfr.StackTrace;
import jdk.jfr.Timespan;

@Name("io.slabpool.Compaction")
@Label("Pool Compaction")
@Description("A pass has moved blocks together")
@Category("Slabpool")
@StackTrace(false)
final class CompactionEvent extends Event {

    @Label("Pool")
    String pool;

    @Label("Cause")
    String cause;

    @Label("Blocks Moved")
    long blocks;

    @Label("Moved")
    @DataAmount
    long bytes;

    @Label("Elapsed")
    @Timespan
    long elapsed;

    CompactionEvent(String pool, String cause, long blocks, long bytes, long elapsed) {
        this.pool = pool;
        this.cause = cause;
        this.blocks = blocks;
        this.bytes = bytes;
        this.elapsed = elapsed;
    }
}
