package io.slabpool.bench.report;

import io.slabpool.bench.run.Estimate;
import java.math.BigDecimal;

/** A bound that a figure should keep. */
record Target(double bound, boolean isFloor) {

    static Target atLeast(double bound) {
        return new Target(bound, true);
    }

    static Target atMost(double bound) {
        return new Target(bound, false);
    }

    String verdict(double figure) {
        return verdict(Estimate.of(figure));
    }

    String verdict(Estimate figure) {
        if (!figure.isKnown()) {
            return "not run";
        }
        double margin = isFloor ? figure.value() - bound : bound - figure.value();
        return (margin >= 0 ? "met" : "**missed**") + (Math.abs(margin) < figure.error() ? ", within error" : "");
    }

    @Override
    public String toString() {
        return (isFloor ? "≥ " : "≤ ")
                + BigDecimal.valueOf(bound).stripTrailingZeros().toPlainString();
    }
}
