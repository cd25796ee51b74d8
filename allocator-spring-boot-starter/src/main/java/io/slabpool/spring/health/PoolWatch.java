package io.slabpool.spring.health;

import io.slabpool.Pool;
import io.slabpool.PoolStats;
import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Tells a pool's recent exhaustions from its old ones. It has no thread and learns only when it is asked, so "recent"
 * reaches back to a check at least a minute ago, and the details say when that was.
 */
final class PoolWatch {

    private static final Duration RECENT = Duration.ofMinutes(1);

    private record Mark(Instant time, long exhaustions) {}

    private final Pool pool;
    private Mark older;
    private Mark newer;

    PoolWatch(Pool pool, Instant now) {
        this.pool = pool;
        this.older = new Mark(now, 0);
        this.newer = older;
    }

    String name() {
        return pool.name();
    }

    synchronized Map<String, Object> details(Instant now) {
        PoolStats stats = pool.stats();
        if (!now.isBefore(newer.time().plus(RECENT))) {
            older = newer;
            newer = new Mark(now, stats.exhaustions());
        }
        Map<String, Object> details = new LinkedHashMap<>();
        details.put("usedBytes", stats.usedBytes());
        details.put("maxBytes", stats.maxBytes());
        details.put("use", (double) stats.usedBytes() / stats.maxBytes());
        details.put("pending", stats.pending());
        details.put("exhaustions", stats.exhaustions());
        details.put("recentExhaustions", stats.exhaustions() - older.exhaustions());
        details.put("recentSince", older.time().toString());
        return details;
    }
}
