package io.slabpool.demo.workload;

import io.slabpool.Pool;
import io.slabpool.PoolStats;
import java.util.List;
import java.util.Locale;
import org.springframework.stereotype.Component;

/** Puts the state of all pools in one line. */
@Component
final class Summary {

    private final List<Pool> pools;
    private final ResidentMemory residentMemory;
    private final Stamps stamps;

    Summary(List<Pool> pools, ResidentMemory residentMemory, Stamps stamps) {
        this.pools = pools;
        this.residentMemory = residentMemory;
        this.stamps = stamps;
    }

    String after(String what) {
        List<PoolStats> stats = pools.stream().map(Pool::stats).toList();
        long committed = stats.stream().mapToLong(PoolStats::committedBytes).sum();
        double wasted = stats.stream()
                .mapToDouble(each -> each.memoryWaste() * each.committedBytes())
                .sum();
        Long resident = residentMemory.bytes();
        return String.format(
                Locale.ROOT,
                "after %-7s used %s, committed %s, waste %2.0f%%, resident %s; %,d blocks checked",
                what + ":",
                mebibytes(stats.stream().mapToLong(PoolStats::usedBytes).sum()),
                mebibytes(committed),
                100 * wasted / Math.max(committed, 1),
                resident != null ? mebibytes(resident) : "unknown",
                stamps.blocksChecked());
    }

    private static String mebibytes(long bytes) {
        return String.format(Locale.ROOT, "%5.1f MiB", bytes / (double) (1 << 20));
    }
}
