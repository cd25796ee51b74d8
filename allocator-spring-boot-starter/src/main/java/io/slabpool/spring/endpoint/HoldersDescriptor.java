package io.slabpool.spring.endpoint;

import static java.util.stream.Collectors.toSet;

import io.slabpool.Holder;
import io.slabpool.Pool;
import io.slabpool.spring.usage.AdapterUsage.SpringCache;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.springframework.boot.actuate.endpoint.OperationResponseBody;

/** Who holds a pool's memory, largest first. The names are the JSON's, and so public. */
record HoldersDescriptor(long usedBytes, List<Row> holders) implements OperationResponseBody {

    private static final int MOST = 100;

    /** A smaller remainder may be no more than the error of sampling. */
    private static final double NOISE = 0.05;

    record Row(String kind, String name, long bytes, double share, long leakedBytes, List<String> stack) {

        Row(String kind, String name, long bytes, long leakedBytes) {
            this(kind, name, bytes, 0, leakedBytes, List.of());
        }

        Row outOf(long total) {
            return new Row(kind, name, bytes, (double) bytes / Math.max(1, total), leakedBytes, stack);
        }
    }

    static HoldersDescriptor of(Pool pool, Adapters adapters) {
        Set<String> caches =
                adapters.cachesIn(pool).stream().map(SpringCache::name).collect(toSet());
        List<Row> rows = new ArrayList<>();
        pool.holders().forEach(holder -> rows.add(rowOf(holder, caches)));
        adapters.buffersIn(pool)
                .forEach(buffers -> rows.add(new Row("adapter", buffers.library(), buffers.bytes(), 0)));

        long used = pool.stats().usedBytes();
        long attributed = bytesOf(rows);
        if (used - attributed > NOISE * used) {
            rows.add(new Row("other", "plain handles", used - attributed, 0));
        }
        long total = Math.max(used, attributed); // estimates may add up to more than there is
        return new HoldersDescriptor(
                used, largest(rows).stream().map(row -> row.outOf(total)).toList());
    }

    private static Row rowOf(Holder holder, Set<String> caches) {
        boolean isCache = holder.kind() == Holder.Kind.STORE && caches.contains(holder.name());
        String kind = isCache ? "cache" : holder.kind().name().toLowerCase(Locale.ROOT);
        return new Row(kind, holder.name(), holder.bytes(), 0, holder.leakedBytes(), holder.stack());
    }

    private static List<Row> largest(List<Row> rows) {
        rows.sort(Comparator.comparingLong(Row::bytes).reversed());
        if (rows.size() <= MOST) {
            return rows;
        }
        List<Row> rest = rows.subList(MOST, rows.size());
        long leaked = rest.stream().mapToLong(Row::leakedBytes).sum();
        List<Row> shown = new ArrayList<>(rows.subList(0, MOST));
        shown.add(new Row("other", rest.size() + " more", bytesOf(rest), leaked));
        return shown;
    }

    private static long bytesOf(List<Row> rows) {
        return rows.stream().mapToLong(Row::bytes).sum();
    }
}
