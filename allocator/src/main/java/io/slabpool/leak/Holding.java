package io.slabpool.leak;

import java.util.List;

/**
 * What the owners from one site hold.
 *
 * @param leakedBytes the part whose owners were collected unclosed
 */
public record Holding(LeakWatcher.Kind kind, List<String> frames, long bytes, long leakedBytes) {}
