package io.slabpool.bench.workload;

import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** Random inputs that are the same for every contender and in every run. */
public final class Seeded {

    /** The length of a list of sizes: too many for a branch predictor to learn. */
    public static final int SIZES = 1 << 16;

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

    public static int[] logUniform(int smallest, int largest) {
        return logUniform(SIZES, smallest, largest);
    }

    static int[] logUniform(int count, int smallest, int largest) {
        return random().doubles(count)
                .mapToInt(share -> between(smallest, largest, share))
                .toArray();
    }

    /** Returns sizes like a proxy's: frame headers, HTTP headers, small bodies, read buffers and TLS records. */
    public static int[] skewed() {
        SplittableRandom random = random();
        return IntStream.generate(() -> random.nextInt(100))
                .limit(SIZES)
                .map(percent -> {
                    if (percent < 15) {
                        return 9;
                    } else if (percent < 58) {
                        return between(64, 512, random.nextDouble());
                    } else if (percent < 83) {
                        return between(1024, 4096, random.nextDouble());
                    }
                    return percent < 95 ? 8192 : between(16_384, 18_000, random.nextDouble());
                })
                .toArray();
    }

    private static int between(int smallest, int largest, double share) {
        return (int) Math.round(smallest * Math.pow((double) largest / smallest, share));
    }
}
