package io.slabpool.bench.report;

import static io.slabpool.bench.contender.Contender.ARENA;
import static io.slabpool.bench.contender.Contender.FIXED_POOL;
import static io.slabpool.bench.contender.Contender.FREE_LIST;
import static io.slabpool.bench.contender.Contender.JETTY;
import static io.slabpool.bench.contender.Contender.LEASE;
import static io.slabpool.bench.contender.Contender.LOCAL_CACHE;
import static io.slabpool.bench.contender.Contender.MALLOC;
import static io.slabpool.bench.contender.Contender.MIMALLOC;
import static io.slabpool.bench.contender.Contender.NETTY_ADAPTIVE;
import static io.slabpool.bench.contender.Contender.NETTY_POOLED;
import static io.slabpool.bench.contender.Contender.VARIABLE_POOL;

import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.contender.ThreadKind;
import io.slabpool.bench.run.JmhTrial;
import io.slabpool.bench.run.JmhTrial.Load;
import io.slabpool.bench.run.Trial;
import io.slabpool.bench.workload.FixedSize;
import io.slabpool.bench.workload.HandOver;
import io.slabpool.bench.workload.MixedSizes;
import io.slabpool.bench.workload.TreeChurn;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** The workloads in which Slabpool meets its peers, and who takes part in each. */
enum Race {
    N_1("N = 1"),
    N_64("N = 64"),
    N_1M("N = 2^20"),
    TWO_THREADS("N = 64, two threads"),
    VIRTUAL_THREADS("N = 64, virtual threads"),
    HAND_OVER("One allocates, another frees"),
    MIXED_64K("64 B to 64 KiB"),
    MIXED_1M("16 B to 1 MiB"),
    TREE_L1("Tree of 16 KiB"),
    TREE_L2("Tree of 256 KiB"),
    TREE_LARGE("Tree of 64 MiB");

    final String label;

    Race(String label) {
        this.label = label;
    }

    private Load load() {
        return switch (this) {
            case N_1 -> fixedSize(1, 1);
            case N_64 -> fixedSize(64, 1);
            case N_1M -> fixedSize(1 << 20, 1);
            case TWO_THREADS, VIRTUAL_THREADS -> fixedSize(64, 2);
            case HAND_OVER -> new Load(HandOver.class, Map.of(), HandOver.BATCH, 1);
            case MIXED_64K -> mixedSizes(64, 64 << 10);
            case MIXED_1M -> mixedSizes(16, 1 << 20);
            case TREE_L1 -> tree(10);
            case TREE_L2 -> tree(14);
            case TREE_LARGE -> tree(22);
        };
    }

    /** The first is the one that the others are compared with. */
    private List<Contender> contenders() {
        return switch (this) {
            case N_1, N_64, N_1M ->
                List.of(
                        FIXED_POOL,
                        LOCAL_CACHE,
                        NETTY_ADAPTIVE,
                        NETTY_POOLED,
                        JETTY,
                        ARENA,
                        MALLOC,
                        MIMALLOC,
                        FREE_LIST);
            case TWO_THREADS, VIRTUAL_THREADS -> List.of(FIXED_POOL, NETTY_ADAPTIVE, NETTY_POOLED, JETTY, ARENA);
            case HAND_OVER -> List.of(FIXED_POOL, NETTY_ADAPTIVE, NETTY_POOLED, JETTY);
            case MIXED_64K -> List.of(LEASE, NETTY_ADAPTIVE, NETTY_POOLED, JETTY, ARENA);
            case MIXED_1M -> List.of(VARIABLE_POOL, NETTY_ADAPTIVE, NETTY_POOLED, JETTY, ARENA, MIMALLOC);
            case TREE_L1, TREE_L2, TREE_LARGE -> List.of(LOCAL_CACHE, FREE_LIST);
        };
    }

    List<JmhTrial> trials() {
        ThreadKind usual = this == VIRTUAL_THREADS ? ThreadKind.VIRTUAL : ThreadKind.ORDINARY;
        List<JmhTrial> trials = new ArrayList<>();
        for (Contender contender : contenders()) {
            String id = "speed/" + Trial.slug(this) + "/" + Trial.slug(contender);
            if (contender.isNetty() && usual == ThreadKind.ORDINARY) {
                trials.add(new JmhTrial(id + "-own-thread", load(), contender, ThreadKind.NETTY));
            }
            trials.add(new JmhTrial(id, load(), contender, usual));
        }
        return trials;
    }

    static String labelOf(JmhTrial trial) {
        return trial.contender().label + (trial.threadKind() == ThreadKind.NETTY ? ", own thread" : "");
    }

    private static Load fixedSize(int n, int threads) {
        return new Load(FixedSize.class, Map.of("n", n), n, threads);
    }

    private static Load mixedSizes(int smallest, int largest) {
        return new Load(MixedSizes.class, Map.of("smallest", smallest, "largest", largest), MixedSizes.BLOCKS, 1);
    }

    private static Load tree(int levels) {
        return new Load(TreeChurn.class, Map.of("levels", levels), TreeChurn.nodesPerStep(levels), 1);
    }
}
