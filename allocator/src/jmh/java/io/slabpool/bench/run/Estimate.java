package io.slabpool.bench.run;

import java.util.Locale;

/** A figure and half the width of its confidence interval. Either is NaN where it is not known. */
public record Estimate(double value, double error) {

    public static Estimate of(double value) {
        return new Estimate(value, Double.NaN);
    }

    public boolean isKnown() {
        return !Double.isNaN(value);
    }

    /** Divides by an independent estimate, so the relative errors add in quadrature. */
    public Estimate over(Estimate divisor) {
        double ratio = value / divisor.value;
        return new Estimate(ratio, ratio * Math.hypot(error / value, divisor.error / divisor.value));
    }

    /** Shows three digits of the value, and the error to the same place. */
    @Override
    public String toString() {
        if (!isKnown()) {
            return "–";
        }
        double size = Math.abs(value);
        String number = "%,." + (size >= 100 || size == 0 ? 0 : size >= 10 ? 1 : size >= 0.1 ? 2 : 3) + "f";
        return String.format(Locale.ROOT, Double.isNaN(error) ? number : number + " ± " + number, value, error);
    }
}
