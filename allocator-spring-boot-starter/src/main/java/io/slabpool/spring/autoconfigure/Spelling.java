package io.slabpool.spring.autoconfigure;

import java.time.Duration;
import java.util.Locale;

/** Writes values for the log. A setting is written so that, pasted into a property, it means the same. */
final class Spelling {

    private Spelling() {}

    /** To one decimal, in the largest unit that the size fills. */
    static String roughly(long bytes) {
        int unit = Math.min((63 - Long.numberOfLeadingZeros(bytes | 1)) / 10, 4);
        long scale = 1L << (10 * unit);
        return bytes % scale == 0
                ? exactly(bytes)
                : String.format(Locale.ROOT, "%.1f", (double) bytes / scale) + suffix(unit);
    }

    /** In the largest unit that divides the size. */
    static String exactly(long bytes) {
        int unit = bytes == 0 ? 0 : Math.min(Long.numberOfTrailingZeros(bytes) / 10, 4);
        return (bytes >> (10 * unit)) + suffix(unit);
    }

    /** As {@code 10s} where one unit will do, and otherwise as {@code PT1M30S}. */
    static String exactly(Duration delay) {
        String iso = delay.toString();
        return iso.matches("PT[\\d.]+[HMS]") ? iso.substring(2).toLowerCase(Locale.ROOT) : iso;
    }

    private static String suffix(int unit) {
        return unit == 0 ? "B" : "KMGT".charAt(unit - 1) + "B";
    }
}
