package io.slabpool.leak;

import static io.slabpool.support.Bits.GOLDEN_RATIO;

import io.slabpool.os.PollingLock;
import io.slabpool.support.StackRoom;
import java.lang.StackWalker.StackFrame;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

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

    static {
        new Sites().capture(); // which initializes the JDK's classes for it while there is stack to spare
    }

    /** A hash of each frame's place leads to the site, since making the text is most of the cost. */
    private final Map<Long, Character> numbers = new HashMap<>();

    private final PollingLock lock = new PollingLock();
    private final List<List<String>> frames = new ArrayList<>(List.of(List.of("a site that was not recorded")));

    /** Returns the number of the place from which the pool was called. */
    char capture() {
        StackRoom.ensure();
        List<StackFrame> callers = WALKER.walk(Sites::callers);
        long hash = 0;
        for (StackFrame frame : callers) {
            hash = (hash + frame.getClassName().hashCode()) * GOLDEN_RATIO;
            hash = (hash + frame.getMethodName().hashCode()) * GOLDEN_RATIO + frame.getByteCodeIndex();
        }
        Long key = hash;
        Character known = lock.<@Nullable Character>holding(
                () -> numbers.getOrDefault(key, frames.size() < MAX_SITES ? null : UNKNOWN));
        return known != null ? known : add(key, callers);
    }

    List<String> frames(char site) {
        return lock.holding(() -> frames.get(site));
    }

    /** Returns a site's frames, each on a new line. */
    String trace(char site) {
        return "\n\tat " + String.join("\n\tat ", frames(site));
    }

    /** Returns a paragraph for each site, that starts with its count and the verb. */
    String describe(Map<Character, Long> countsBySite, String verb) {
        StringBuilder text = new StringBuilder();
        countsBySite.forEach((site, count) ->
                text.append('\n').append(count).append(' ').append(verb).append(trace(site)));
        return text.toString();
    }

    private char add(Long key, List<StackFrame> callers) {
        List<String> text = callers.stream()
                .map(frame -> frame.toStackTraceElement().toString())
                .toList();
        return lock.holding(() -> {
            if (frames.size() < MAX_SITES && !text.isEmpty() && !numbers.containsKey(key)) {
                frames.add(text);
                numbers.put(key, (char) (frames.size() - 1));
            }
            return numbers.getOrDefault(key, UNKNOWN);
        });
    }

    private static List<StackFrame> callers(Stream<StackFrame> stack) {
        return stack.dropWhile(frame -> isEngine(frame) || frame.getClassName().startsWith("java.lang.foreign."))
                .limit(FRAMES)
                .toList();
    }

    /** An application's classes may share our package name, but not our jar as well. */
    private static boolean isEngine(StackFrame frame) {
        Class<?> type = frame.getDeclaringClass();
        return type.getName().startsWith("io.slabpool.")
                && type.getProtectionDomain().equals(Sites.class.getProtectionDomain());
    }
}
