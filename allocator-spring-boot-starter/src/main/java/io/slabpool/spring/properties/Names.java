package io.slabpool.spring.properties;

import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.Optional;

/** Compares the names of keys and pools as people mean them. */
public final class Names {

    private Names() {}

    /** Returns what {@code net-io}, {@code netIo}, {@code net_io} and {@code NETIO} have in common. */
    static String uniform(String name) {
        return name.replaceAll("[^\\p{L}\\p{N}]", "").toLowerCase(Locale.ROOT);
    }

    /** Returns the candidate that {@code typed} is a spelling of. */
    public static Optional<String> same(String typed, Collection<String> candidates) {
        return candidates.stream()
                .filter(name -> uniform(name).equals(uniform(typed)))
                .findFirst();
    }

    /** Like {@link #nearest}, but allows a short name one slip as well: good for a hint, and too loose for a refusal. */
    public static Optional<String> likeliest(String typed, Collection<String> candidates) {
        return nearest(typed, candidates)
                .or(() -> candidates.stream()
                        .filter(name -> slips(typed, name) == 1)
                        .findFirst());
    }

    /** Returns the candidate that {@code typed} is most likely a typo of: one slip in every four letters at most. */
    static Optional<String> nearest(String typed, Collection<String> candidates) {
        return candidates.stream()
                .filter(candidate ->
                        4 * slips(typed, candidate) <= uniform(candidate).length())
                .min(Comparator.comparingInt(candidate -> slips(typed, candidate)));
    }

    /** Counts the letters that are missing, extra, wrong, or swapped with a neighbour. */
    private static int slips(String typed, String meant) {
        String a = uniform(typed);
        String b = uniform(meant);
        int[][] slips = new int[a.length() + 1][b.length() + 1];
        for (int i = 0; i <= a.length(); i++) {
            for (int j = 0; j <= b.length(); j++) {
                if (i == 0 || j == 0) {
                    slips[i][j] = i + j;
                    continue;
                }
                int wrong = slips[i - 1][j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
                slips[i][j] = Math.min(wrong, 1 + Math.min(slips[i - 1][j], slips[i][j - 1]));
                if (i > 1 && j > 1 && a.charAt(i - 1) == b.charAt(j - 2) && a.charAt(i - 2) == b.charAt(j - 1)) {
                    slips[i][j] = Math.min(slips[i][j], slips[i - 2][j - 2] + 1);
                }
            }
        }
        return slips[a.length()][b.length()];
    }
}
