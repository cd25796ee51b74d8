package io.slabpool.bench.probe;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryType;
import java.nio.file.Files;
import java.nio.file.Path;

/** The memory of this process, in bytes. */
final class Gauges {

    static final double MIB = 1 << 20;
    static final int GIB = 1 << 30;

    private Gauges() {}

    static long resident() {
        try {
            String line = Files.readAllLines(Path.of("/proc/self/status")).stream()
                    .filter(each -> each.startsWith("VmRSS:"))
                    .findFirst()
                    .orElseThrow();
            return 1024 * Long.parseLong(line.replaceAll("\\D", ""));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** What a full collection leaves. The heap is touched at start, so this never shows in {@link #resident}. */
    static long reachableHeap() {
        System.gc();
        return ManagementFactory.getMemoryPoolMXBeans().stream()
                .filter(space -> space.getType() == MemoryType.HEAP)
                .mapToLong(space -> space.getCollectionUsage().getUsed())
                .sum();
    }
}
