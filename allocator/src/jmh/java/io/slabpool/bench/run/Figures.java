package io.slabpool.bench.run;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.commons.math3.stat.StatUtils;

/** Named series of readings, which travel and are stored as one line of {@code name=value} pairs. */
public final class Figures {

    private static final Pattern PAIR = Pattern.compile("(\\S+)=(\\S+)");

    private final Map<String, List<Double>> series = new LinkedHashMap<>();

    public Figures add(String name, double value) {
        series.computeIfAbsent(name, _ -> new ArrayList<>()).add(value);
        return this;
    }

    Figures addLine(String line) {
        PAIR.matcher(line).results().forEach(pair -> add(pair.group(1), Double.parseDouble(pair.group(2))));
        return this;
    }

    public double[] all(String name) {
        return series.getOrDefault(name, List.of()).stream()
                .mapToDouble(Double::doubleValue)
                .toArray();
    }

    /** Returns the median, or NaN if there is no reading. */
    public double get(String name) {
        return StatUtils.percentile(all(name), 50);
    }

    public boolean isEmpty() {
        return series.isEmpty();
    }

    @Override
    public String toString() {
        return series.entrySet().stream()
                .flatMap(each -> each.getValue().stream().map(value -> each.getKey() + "=" + value))
                .collect(Collectors.joining(" "));
    }
}
