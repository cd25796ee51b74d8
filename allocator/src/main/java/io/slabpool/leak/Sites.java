package io.slabpool.leak;

import io.slabpool.os.PollingLock;
import io.slabpool.support.StackRoom;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * Numbers the places that call a pool, so that a block remembers its own in two bytes. Sites are kept as text, which
 * pins no class loader, and only so many are kept. Thread-safe.
 */
final class Sites {

    /** A site that was not recorded. */
    static final char UNKNOWN = 0;

    private static final int MAX_SITES = 4096;
    private static final int FRAMES = 16;
    private static final StackWalker WALKER = StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE);

    private final PollingLock lock = new PollingLock();
    private final Map<String, Character> numbers = new HashMap<>();
    private final List<String> traces = new ArrayList<>(List.of("\n\tat a site that was not recorded"));

    /** Returns the number of the place from which the pool was called. */
    char capture() {
        StackRoom.ensure();
        String trace = WALKER.walk(frames -> frames.dropWhile(Sites::isEngine)
                .limit(FRAMES)
                .map(frame -> "\n\tat " + frame.toStackTraceElement())
                .collect(Collectors.joining()));
        return lock.holding(() -> numberOf(trace));
    }

    /** Returns a site's frames, each on a new line. */
    String trace(char site) {
        return lock.holding(() -> traces.get(site));
    }

    /** Returns a paragraph for each site, that starts with its count and the verb. */
    String describe(Map<Character, Long> countsBySite, String verb) {
        StringBuilder text = new StringBuilder();
        countsBySite.forEach((site, count) ->
                text.append('\n').append(count).append(' ').append(verb).append(trace(site)));
        return text.toString();
    }

    private char numberOf(String trace) {
        Character known = numbers.get(trace);
        if (known != null) {
            return known;
        }
        if (traces.size() == MAX_SITES) {
            return UNKNOWN;
        }
        char site = (char) traces.size();
        traces.add(trace);
        numbers.put(trace, site);
        return site;
    }

    /** An application's classes may share our package name, but not our jar as well. */
    private static boolean isEngine(StackWalker.StackFrame frame) {
        Class<?> type = frame.getDeclaringClass();
        return type.getName().startsWith("io.slabpool.")
                && type.getProtectionDomain().equals(Sites.class.getProtectionDomain());
    }
}
