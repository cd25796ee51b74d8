package io.slabpool.span;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

/** Fragmentation at a scale that whole pools are too slow to reach. One byte is one unit. */
class FreeSpansTest {

    @Property(seed = "3", tries = 60)
    void aRequestFailsOnlyIfNoFreeRunIsASixteenthLarger(
            @ForAll @IntRange(min = 1, max = 5000) int units, @ForAll long seed) {
        Random random = new Random(seed);
        FreeSpans spans = new FreeSpans(units, units, 0, unit -> unit % 7 > 1);
        List<Span> taken = new ArrayList<>();
        BitSet inUse = new BitSet();

        for (int step = 0; step < 400; step++) {
            if (!taken.isEmpty() && random.nextInt(5) < 2) {
                Span span = taken.remove(random.nextInt(taken.size()));
                inUse.clear(span.first(), span.end());
                spans.give(span, random.nextBoolean());
            } else {
                int wanted = 1 + random.nextInt(1 << random.nextInt(9));
                Span span = spans.take(wanted);
                if (span == null) {
                    assertThat(longestFreeRun(inUse, units)).isLessThan(wanted + wanted / 16);
                } else {
                    assertThat(span.units()).isEqualTo(wanted);
                    taken.add(span);
                    inUse.set(span.first(), span.end());
                }
            }
            SpanInvariants.check(spans, taken);
        }

        taken.forEach(span -> spans.give(span, true));
        assertThat(spans.take(units)).isNotNull();
    }

    private static int longestFreeRun(BitSet inUse, int units) {
        int longest = 0;
        for (int unit = 0, run = 0; unit < units; unit++) {
            run = inUse.get(unit) ? 0 : run + 1;
            longest = Math.max(longest, run);
        }
        return longest;
    }
}
