package io.slabpool.bench.report;

import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.contender.ThreadKind;
import io.slabpool.bench.run.JmhTrial;
import io.slabpool.bench.run.JmhTrial.Load;
import io.slabpool.bench.run.Results;
import io.slabpool.bench.run.Trial;
import io.slabpool.bench.workload.CacheSweep;
import java.util.List;
import java.util.Map;

/** One workload under each of several cache sizes. */
final class CacheSweepSection implements Section {

    private static final List<Integer> CACHE_SIZES = List.of(0, 16, 64, 256, 1024, 4096);

    @Override
    public String name() {
        return "sweep";
    }

    @Override
    public List<JmhTrial> trials() {
        return CACHE_SIZES.stream().map(this::trial).toList();
    }

    @Override
    public String tables(Results results) {
        Table table = new Table(
                "`cache-size`", "Misses per 100 allocations", "Evictions per 100 allocations", "ns per block");
        for (int cacheSize : CACHE_SIZES) {
            Trial trial = trial(cacheSize);
            double hundreds = results.figure(trial, "allocations") / 100;
            table.row(
                    cacheSize,
                    results.figure(trial, "misses") / hundreds,
                    results.figure(trial, "evictions") / hundreds,
                    results.nanos(trial));
        }
        return table.toString();
    }

    private JmhTrial trial(int cacheSize) {
        Load load = new Load(CacheSweep.class, Map.of("cacheSize", cacheSize), CacheSweep.BLOCKS, 1);
        return new JmhTrial(name() + "/" + cacheSize, load, Contender.FIXED_POOL, ThreadKind.ORDINARY);
    }
}
