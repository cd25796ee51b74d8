package io.slabpool.bench.workload;

import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** Random inputs that are the same for every contender and in every run. */
public final class Seeded {

    private Seeded() {}

    public static SplittableRandom random() {
        return new SplittableRandom(42);
    }

    /** Returns the numbers below {@code count} in random order. */
    public static int[] order(int count) {
        int[] order = IntStream.range(0, count).toArray();
        shuffle(order, random());
        return order;
    }

    static void shuffle(int[] values, SplittableRandom random) {
        for (int i = values.length - 1; i > 0; i--) {
            int other = random.nextInt(i + 1);
            int value = values[i];
            values[i] = values[other];
            values[other] = value;
        }
    }

    /** Returns sizes in which each doubling is as likely as any other. */
    static int[] logUniform(int count, int smallest, int largest) {
        return random().doubles(count)
                .mapToInt(share -> (int) Math.round(smallest * Math.pow((double) largest / smallest, share)))
                .toArray();
    }
}
