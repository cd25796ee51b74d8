package io.slabpool.bench.run;

import java.util.Arrays;
import java.util.Locale;
import java.util.stream.IntStream;
import org.apache.commons.math3.distribution.BinomialDistribution;
import org.apache.commons.math3.stat.StatUtils;

/** The median of ratios that were each taken within one round of turns, and the interval in which it may lie. */
public record Ratio(double median, double low, double high) {

    static Ratio exactly(double value) {
        return new Ratio(value, value, value);
    }

    /**
     * Divides one trial's times by another's. The interval is the median's 95% confidence interval by the sign test,
     * which assumes no distribution. Turns in one JVM share its luck with the compiler, so the interval is widened to
     * take in each fork's own median.
     */
    public static Ratio of(Figures above, Figures below) {
        if (above.get("race") != below.get("race")) {
            return exactly(Double.NaN);
        }
        double[] top = above.all("ns");
        double[] bottom = below.all("ns");
        double[] ratios = new double[Math.min(top.length, bottom.length)];
        Arrays.setAll(ratios, turn -> top[turn] / bottom[turn]);
        int turns = (int) above.get("turns");
        double[] forks = IntStream.range(0, ratios.length / turns)
                .mapToDouble(fork -> StatUtils.percentile(ratios, fork * turns, turns, 50))
                .toArray();
        Arrays.sort(ratios);
        int outside = Math.max(new BinomialDistribution(ratios.length, 0.5).inverseCumulativeProbability(0.025) - 1, 0);
        return new Ratio(
                StatUtils.percentile(ratios, 50),
                Math.min(ratios[outside], StatUtils.min(forks)),
                Math.max(ratios[ratios.length - 1 - outside], StatUtils.max(forks)));
    }

    @Override
    public String toString() {
        return Double.isNaN(median) ? "" : String.format(Locale.ROOT, "%.2f (%.2f to %.2f)", median, low, high);
    }
}
