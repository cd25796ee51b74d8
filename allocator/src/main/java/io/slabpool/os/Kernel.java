package io.slabpool.os;

import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;

/** What Linux says of its settings. Where a file is missing, as on any other system, the answer is the usual one. */
final class Kernel {

    private static final String ADDRESS_LIMIT = "Max address space";

    private static final int LONGEST_FILE = 8 << 20;

    private Kernel() {}

    /** Returns the process's {@code ulimit -v} in bytes. */
    static long addressLimit() {
        for (String line : read("/proc/self/limits").lines().toList()) {
            if (line.startsWith(ADDRESS_LIMIT)) {
                String limits = line.substring(ADDRESS_LIMIT.length()).strip();
                return numberOr(Long.MAX_VALUE, limits.split(" ", 2)[0]);
            }
        }
        return Long.MAX_VALUE;
    }

    /** Whether a mapping counts as memory in use from the moment it is made. */
    static boolean forbidsOvercommit() {
        return read("/proc/sys/vm/overcommit_memory").equals("2");
    }

    /** Returns the size of a transparent huge page, or 0 if asking for them would have no effect. */
    static long hugePageSize() {
        String directory = "/sys/kernel/mm/transparent_hugepage/";
        return read(directory + "enabled").contains("[never]") ? 0 : numberOr(0, read(directory + "hpage_pmd_size"));
    }

    /** Returns the list of the CPUs that the host may ever have, such as {@code 0-63}, or nothing. */
    static String possibleCpus() {
        return read("/sys/devices/system/cpu/possible");
    }

    static long numberOr(long otherwise, String text) {
        try {
            return Long.parseLong(text);
        } catch (NumberFormatException _) {
            return otherwise;
        }
    }

    /** Returns the machine's memory in bytes, or 0. */
    static long memoryTotal() {
        return 1024 * numberOr(0, valueOf("MemTotal:", read("/proc/meminfo")));
    }

    /** Returns the second word of the line that starts with a key, or nothing. */
    static String valueOf(String key, String lines) {
        return lines.lines()
                .filter(line -> line.startsWith(key + " "))
                .map(line -> line.substring(key.length()).strip().split(" ", 2)[0])
                .findFirst()
                .orElse("");
    }

    static String read(String file) {
        try (InputStream in = new FileInputStream(file)) { // unlike a channel, it ignores interrupts
            return new String(in.readNBytes(LONGEST_FILE), StandardCharsets.UTF_8).strip();
        } catch (IOException _) {
            return "";
        }
    }
}
