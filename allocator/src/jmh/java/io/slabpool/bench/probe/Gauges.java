package io.slabpool.bench.probe;

import io.slabpool.bench.contender.Blocks;
import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.contender.Demand;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryType;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.IntStream;

/** The memory of this process, in MiB. */
final class Gauges {

    static final double MIB = 1 << 20;

    private Gauges() {}

    static double resident() throws IOException {
        String status = Files.readString(Path.of("/proc/self/status"));
        int from = status.indexOf("VmRSS:") + "VmRSS:".length();
        return Long.parseLong(status.substring(from, status.indexOf("kB", from)).strip()) / 1024.0;
    }

    /** What a full collection leaves. The heap is touched at start, so this never shows in {@link #resident}. */
    static double reachableHeap() {
        System.gc();
        return ManagementFactory.getMemoryPoolMXBeans().stream()
                .filter(space -> space.getType() == MemoryType.HEAP)
                .mapToDouble(space -> space.getCollectionUsage().getUsed() / MIB)
                .sum();
    }

    /** Loads, links and compiles a contender's code, so that the memory for that is in the baseline. */
    static void warmUp(Contender contender, Demand demand) throws IOException {
        Blocks blocks = contender.open(demand).blocks(16);
        for (int round = 0; round < 200; round++) {
            for (int index = 0; index < 16; index++) {
                blocks.allocateAndWriteEveryPage(index, demand.smallest());
            }
            IntStream.range(0, 16).forEach(blocks::free);
            var _ = resident();
        }
    }
}
