package io.slabpool.os;

import io.slabpool.support.Log;
import java.io.File;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The memory of a control group, v2 or v1. The limit of any ancestor holds for it too, and is shared with that ancestor's
 * other descendants, so each level is weighed against its own use.
 *
 * <p>Use leaves out the file cache that has not been touched lately, which the kernel drops before it kills anyone. The
 * files are read at every call, since a limit can change. Whatever is wrong with them is logged once. Thread-safe.
 */
public final class Cgroup {

    public static final long NO_LIMIT = Long.MAX_VALUE;
    public static final long UNKNOWN = -1;

    /** One level's limit and use, in bytes. */
    public record Reading(long limit, long used) {}

    /** For no limit, v1 writes the largest multiple of a page. */
    private static final long HUGE = 1L << 62;

    private static final String MAX = "memory.max";
    private static final String HIGH = "memory.high";
    private static final String V1_LIMIT = "memory.limit_in_bytes";
    private static final String STAT = "memory.stat";

    private final @Nullable File own;
    private final boolean named;
    private final long machineMemory = Machine.memory();
    private final AtomicBoolean warned = new AtomicBoolean();

    private Cgroup(@Nullable File own, boolean named) {
        this.own = own;
        this.named = named;
    }

    /** Where there are no cgroups, it has no limit. */
    public static Cgroup ofThisProcess() {
        return new Cgroup(
                CgroupMounts.find(Kernel.read("/proc/self/cgroup"), Kernel.read("/proc/self/mountinfo")), false);
    }

    public static Cgroup at(File directory) {
        return new Cgroup(directory.getAbsoluteFile(), true);
    }

    /** Returns the lowest limit, or {@code NO_LIMIT}. */
    public long limit() {
        return levels().stream().mapToLong(this::limitOf).min().orElse(NO_LIMIT);
    }

    /** Returns that or the machine's memory, whichever is less. */
    public long memory() {
        return Math.min(limit(), machineMemory);
    }

    /** Returns the use of the nearest level that has the lowest limit, or {@code UNKNOWN}. */
    public long used() {
        return levels().stream()
                .reduce((nearer, further) -> limitOf(further) < limitOf(nearer) ? further : nearer)
                .map(this::useOf)
                .orElse(UNKNOWN);
    }

    /** Returns the level that has the fewest bytes left below a share of its limit, or null if none has a limit. */
    public @Nullable Reading tightest(double share) {
        Reading tightest = null;
        for (File level : levels()) {
            long limit = limitOf(level);
            long used = limit == NO_LIMIT ? UNKNOWN : useOf(level);
            if (used != UNKNOWN
                    && (tightest == null || share * limit - used < share * tightest.limit - tightest.used)) {
                tightest = new Reading(limit, used);
            }
        }
        return tightest;
    }

    /** The nearest first. Only the root of v1 has a release agent; it takes no limit, and is slow to read. */
    private List<File> levels() {
        List<File> levels = new ArrayList<>();
        for (File level = own; level != null && !has(level, "release_agent"); level = level.getParentFile()) {
            if (hasAny(level, MAX, HIGH, V1_LIMIT)) {
                levels.add(level);
            } else if (!has(level, "cgroup.procs")) {
                break;
            }
        }
        if (levels.isEmpty() && named) {
            warn(own + " has neither " + MAX + " nor " + V1_LIMIT);
        }
        return levels;
    }

    private long limitOf(File level) {
        if (!has(level, V1_LIMIT)) {
            return Math.min(limitIn(level, MAX), limitIn(level, HIGH));
        }
        long limit = limitIn(level, V1_LIMIT);
        File parent = level.getParentFile();
        if (parent == null || !has(parent, V1_LIMIT)) { // the ancestors are out of sight, but v1 tells their limit
            long inherited = Kernel.numberOr(0, Kernel.valueOf("hierarchical_memory_limit", read(level, STAT)));
            return inherited > 0 && inherited < HUGE ? Math.min(limit, inherited) : limit;
        }
        return limit;
    }

    private long limitIn(File level, String file) {
        String text = new File(level, file).exists() ? read(level, file) : "max";
        long bytes = text.equals("max") ? NO_LIMIT : number(level, file, text, 1);
        return bytes == UNKNOWN || bytes >= HUGE ? NO_LIMIT : bytes;
    }

    private long useOf(File level) {
        boolean v1 = has(level, V1_LIMIT);
        String file = v1 ? "memory.usage_in_bytes" : "memory.current";
        long all = number(level, file, read(level, file), 0);
        if (all == UNKNOWN) {
            return UNKNOWN;
        }
        String inactive = Kernel.valueOf(v1 ? "total_inactive_file" : "inactive_file", read(level, STAT));
        return all - Math.clamp(number(level, STAT, inactive, 0), 0, all);
    }

    private long number(File level, String file, String text, long least) {
        long number = Kernel.numberOr(UNKNOWN, text);
        if (number >= least) {
            return number;
        }
        warn(new File(level, file)
                + (text.isEmpty()
                        ? " is missing, or lacks its figure"
                        : " has '" + text.substring(0, Math.min(text.length(), 40)) + "' in place of a size"));
        return UNKNOWN;
    }

    private void warn(String problem) {
        if (!warned.getAndSet(true)) {
            Log.warn("Pools may miss their container's pressure or its limit, because "
                    + problem + ". Check that allocator.pressure.cgroup names the directory of this process's memory"
                    + " cgroup. No further fault of these files is logged.");
        }
    }

    private static String read(File level, String file) {
        return has(level, file) ? Kernel.read(new File(level, file).getPath()) : "";
    }

    private static boolean hasAny(File level, String... files) {
        return Stream.of(files).anyMatch(file -> new File(level, file).exists());
    }

    private static boolean has(File level, String file) {
        return new File(level, file).isFile();
    }
}
