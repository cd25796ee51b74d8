package io.slabpool.spring;

import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.DoubleStream;

/** Measures contenders in alternating turns, so that the machine's drift favours none of them. */
public final class Turns {

    private Turns() {}

    /** Returns the figures of each contender by round. Each round, another one goes first. */
    public static double[][] take(int rounds, List<Callable<Double>> contenders) throws Exception {
        double[][] figures = new double[contenders.size()][rounds];
        for (int round = 0; round < rounds; round++) {
            for (int turn = 0; turn < contenders.size(); turn++) {
                int contender = (round + turn) % contenders.size();
                figures[contender][round] = contenders.get(contender).call();
            }
        }
        return figures;
    }

    /** Appends each contender's later rounds to its earlier ones. */
    public static double[][] join(double[][] earlier, double[][] later) {
        double[][] all = new double[earlier.length][];
        Arrays.setAll(
                all,
                who -> DoubleStream.concat(Arrays.stream(earlier[who]), Arrays.stream(later[who]))
                        .toArray());
        return all;
    }

    public static double[] ratios(double[] dividends, double[] divisors) {
        double[] ratios = new double[dividends.length];
        Arrays.setAll(ratios, round -> dividends[round] / divisors[round]);
        return ratios;
    }

    public static double median(double[] values) {
        double[] sorted = Arrays.stream(values).sorted().toArray();
        return (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
    }

    /** The median, with the quartiles in brackets. */
    public static String spread(String format, double[] values) {
        double[] sorted = Arrays.stream(values).sorted().toArray();
        int last = sorted.length - 1;
        return format.formatted(median(values)) + " (" + format.formatted(sorted[last / 4]) + " to "
                + format.formatted(sorted[last - last / 4]) + ")";
    }
}
