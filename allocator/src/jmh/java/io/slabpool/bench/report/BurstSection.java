package io.slabpool.bench.report;

import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.probe.Burst;
import io.slabpool.bench.run.ProbeTrial;
import io.slabpool.bench.run.Results;
import io.slabpool.bench.run.Trial;
import java.util.List;
import java.util.stream.Stream;

/** Who gives memory back after a burst. */
final class BurstSection implements Section {

    /** The free list is left out: it takes all its memory at the start, and keeps it. */
    static final List<ProbeTrial> TRIALS = Stream.of(
                    Contender.FIXED_POOL,
                    Contender.VARIABLE_POOL,
                    Contender.NETTY_ADAPTIVE,
                    Contender.NETTY_POOLED,
                    Contender.JETTY,
                    Contender.ARENA,
                    Contender.MALLOC,
                    Contender.MIMALLOC)
            .map(contender -> new ProbeTrial("burst/" + Trial.slug(contender), Burst.class, contender, true))
            .toList();

    private static final Target ABOVE_LIVE = Target.atMost(32);

    @Override
    public String name() {
        return "burst";
    }

    @Override
    public List<ProbeTrial> trials() {
        return TRIALS;
    }

    @Override
    public String tables(Results results) {
        Table table = new Table(
                "Resident MiB",
                "At the peak",
                Burst.DEADLINE_SECONDS + " s after the frees",
                "Beyond the live bytes",
                "Target",
                "Result");
        for (ProbeTrial trial : TRIALS) {
            double late = results.figure(trial, Burst.sample(Burst.DEADLINE_SECONDS * Burst.SAMPLES_PER_SECOND));
            double excess = late - Burst.LIVE_MIB;
            boolean ours = trial.contender().kind == Contender.Kind.SLABPOOL;
            table.row(
                    trial.contender().label,
                    results.figure(trial, "peak"),
                    late,
                    excess,
                    ours ? ABOVE_LIVE : "",
                    ours ? ABOVE_LIVE.verdict(excess) : "");
        }
        return table.toString();
    }
}
