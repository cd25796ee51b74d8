package io.slabpool.bench.report;

import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.contender.ThreadKind;
import io.slabpool.bench.run.Estimate;
import io.slabpool.bench.run.JmhTrial;
import io.slabpool.bench.run.JmhTrial.Load;
import io.slabpool.bench.run.Results;
import io.slabpool.bench.run.Trial;
import io.slabpool.bench.workload.Scraped;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** What reading the statistics costs the threads that allocate. */
final class ScrapeSection implements Section {

    private static final List<Contender> POOLS = List.of(Contender.FIXED_POOL, Contender.VARIABLE_POOL);
    private static final Target THROUGHPUT_KEPT = Target.atLeast(0.95);

    @Override
    public String name() {
        return "scrape";
    }

    @Override
    public List<JmhTrial> trials() {
        return POOLS.stream()
                .flatMap(pool -> Stream.of(trial(pool, false), trial(pool, true)))
                .toList();
    }

    @Override
    public String tables(Results results) {
        Table table = new Table("Path", "ns per block", "While scraped", "Throughput kept", "Target", "Result");
        for (Contender pool : POOLS) {
            Estimate alone = results.nanos(trial(pool, false));
            Estimate scraped = results.nanos(trial(pool, true));
            Estimate kept = alone.over(scraped);
            table.row(pool.label, alone, scraped, kept, THROUGHPUT_KEPT, THROUGHPUT_KEPT.verdict(kept));
        }
        return table.toString();
    }

    private JmhTrial trial(Contender pool, boolean scraped) {
        Load load = new Load(Scraped.class, Map.of("scraped", scraped), Scraped.BLOCKS, 1);
        return new JmhTrial(
                name() + "/" + Trial.slug(pool) + (scraped ? "/on" : "/off"), load, pool, ThreadKind.ORDINARY);
    }
}
