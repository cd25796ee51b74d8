package io.slabpool.bench.run;

import java.math.BigDecimal;

/** A bound that a figure should keep. */
public record Target(double bound, boolean upper) {

    public static Target atLeast(double bound) {
        return new Target(bound, false);
    }

    public static Target atMost(double bound) {
        return new Target(bound, true);
    }

    public String verdict(double figure) {
        return verdict(Ratio.exactly(figure));
    }

    /** The median alone decides. A wide interval never turns a miss into anything else. */
    public String verdict(Ratio ratio) {
        if (Double.isNaN(ratio.median())) {
            return "not run";
        }
        String verdict = allows(ratio.median()) ? "met" : "**missed**";
        if (allows(ratio.low()) == allows(ratio.high())) {
            return verdict;
        }
        return verdict + (Math.abs(ratio.median() / bound - 1) < 0.05 ? ", narrowly" : ", noisy");
    }

    private boolean allows(double figure) {
        return upper ? figure <= bound : figure >= bound;
    }

    @Override
    public String toString() {
        return (upper ? "≤ " : "≥ ")
                + BigDecimal.valueOf(bound).stripTrailingZeros().toPlainString();
    }
}
