package io.slabpool;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.LongSupplier;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Timeout;

/** Every pool that a test opens must end it with its invariants intact, both before and after it is closed. */
@Timeout(300)
abstract class PoolTest {

    /** The default release delay. */
    static final Duration DELAY = Duration.ofSeconds(10);

    final Warnings warnings = new Warnings();
    final Random random = new Random(25);

    private final List<Pool> pools = new ArrayList<>();

    FixedPool open(FixedPool.Builder builder) {
        return track(builder.build());
    }

    VariablePool open(VariablePool.Builder builder) {
        return track(builder.build());
    }

    <P extends Pool> P track(P pool) {
        pools.add(pool);
        return pool;
    }

    static List<Long> repeat(long count, LongSupplier allocate) {
        return LongStream.generate(allocate).limit(count).boxed().collect(Collectors.toCollection(ArrayList::new));
    }

    /** Frees all but a random {@code survivors} of the blocks, in random order, and returns those. */
    List<Long> thin(Pool pool, List<Long> handles, int survivors) {
        Collections.shuffle(handles, random);
        handles.subList(survivors, handles.size()).forEach(pool::free);
        return new ArrayList<>(handles.subList(0, survivors));
    }

    static long slabsOf(Pool pool) {
        return pool.stats().sizeClasses().stream()
                .mapToLong(SizeClassStats::slabs)
                .sum();
    }

    @AfterEach
    void checkAndClosePools() {
        try (warnings) {
            try {
                pools.forEach(Invariants::check);
            } finally {
                pools.forEach(Pool::close);
            }
            pools.forEach(Invariants::check);
            assertThat(warnings.containing("Housekeeping failed")).isEmpty();
        }
    }
}
