package io.slabpool.bench.report;

import io.slabpool.bench.run.Results;
import io.slabpool.bench.run.Trial;
import java.util.List;

/** Some trials, and the tables made from them. */
public interface Section {

    /** Starts the id of each trial, and names the markers between which the tables are published. */
    String name();

    List<? extends Trial> trials();

    String tables(Results results);

    /** Every section, in the order of the report. */
    static List<Section> all() {
        return List.of(
                new SpeedSection(),
                new BurstSection(),
                new CompactionSection(),
                new LatencySection(),
                new LockSection(),
                new FlatCostSection(),
                new FootprintSection(),
                new ScrapeSection(),
                new CacheSweepSection());
    }
}
