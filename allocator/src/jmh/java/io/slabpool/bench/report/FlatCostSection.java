package io.slabpool.bench.report;

import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.contender.ThreadKind;
import io.slabpool.bench.run.Estimate;
import io.slabpool.bench.run.JmhTrial;
import io.slabpool.bench.run.JmhTrial.Load;
import io.slabpool.bench.run.Results;
import io.slabpool.bench.run.Trial;
import io.slabpool.bench.workload.FlatCost;
import io.slabpool.bench.workload.FlatCost.Ballast;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** Whether a pool that holds ten times as much is any slower. */
final class FlatCostSection implements Section {

    /** Leaves room for noise and colder processor caches. A scan would make it ten. */
    private static final Target RATIO = Target.atMost(1.2);

    @Override
    public String name() {
        return "flat";
    }

    @Override
    public List<JmhTrial> trials() {
        return Stream.of(Ballast.values())
                .flatMap(ballast -> Stream.of(trial(ballast, 1), trial(ballast, 10)))
                .toList();
    }

    @Override
    public String tables(Results results) {
        Table table =
                new Table("The pool holds", "ns per block", "With ten times as many", "Ratio", "Target", "Result");
        for (Ballast ballast : Ballast.values()) {
            Estimate few = results.nanos(trial(ballast, 1));
            Estimate many = results.nanos(trial(ballast, 10));
            String holds = String.format(
                    Locale.ROOT, "%,d %s", count(ballast), Trial.slug(ballast).replace('-', ' '));
            table.row(holds, few, many, many.over(few), RATIO, RATIO.verdict(many.over(few)));
        }
        return table.toString();
    }

    private static int count(Ballast ballast) {
        return ballast == Ballast.LIVE_BLOCKS ? 1_000_000 : 1_000;
    }

    private JmhTrial trial(Ballast ballast, int times) {
        Load load = new Load(
                FlatCost.class, Map.of("ballast", ballast, "count", times * count(ballast)), FlatCost.BLOCKS, 1);
        Contender pool = ballast == Ballast.FREE_SPANS ? Contender.VARIABLE_POOL : Contender.FIXED_POOL;
        return new JmhTrial(name() + "/" + Trial.slug(ballast) + "/x" + times, load, pool, ThreadKind.ORDINARY);
    }
}
