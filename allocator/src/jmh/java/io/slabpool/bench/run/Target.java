package io.slabpool.bench.run;

import java.math.BigDecimal;

/** A bound that a figure should keep. */
public record Target(double bound, boolean upper) {

    /** For a cost that is only reported. */
    public static final Target NONE = atMost(Double.POSITIVE_INFINITY);

    public static Target atLeast(double bound) {
        return new Target(bound, false);
    }

    public static Target atMost(double bound) {
        return new Target(bound, true);
    }

    public String verdict(double figure) {
        return verdict(Ratio.exactly(figure));
    }

    /** States the bound and whether it is kept. The median alone decides, however wide the interval is. */
    public String verdict(Ratio ratio) {
        if (equals(NONE) || Double.isNaN(ratio.median())) {
            return "";
        }
        String doubt = Math.abs(ratio.median() / bound - 1) < 0.05 ? ", narrowly" : ", noisy";
        return (upper ? "≤ " : "≥ ")
                + BigDecimal.valueOf(bound).stripTrailingZeros().toPlainString()
                + (allows(ratio.median()) ? ": met" : ": **missed**")
                + (allows(ratio.low()) == allows(ratio.high()) ? "" : doubt);
    }

    private boolean allows(double figure) {
        return upper ? figure <= bound : figure >= bound;
    }
}
