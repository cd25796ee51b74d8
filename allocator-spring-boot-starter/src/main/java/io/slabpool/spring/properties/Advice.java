package io.slabpool.spring.properties;

import static java.util.stream.Collectors.joining;

import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** Guesses what was meant by an unknown property. */
record Advice(Property property) {

    private static final String KEYS = "The keys of a pool are " + String.join(", ", PoolProperties.KEYS) + ".";

    String advise() {
        List<String> path = property.path();
        List<String> rest = path.subList(1, path.size());
        if (property.isUnder("jetty")) {
            return didYouMean("jetty.pool") + " It is the only key under allocator.jetty.";
        }
        if (property.isUnder("defaults")) {
            return nearestKey(rest)
                            .map(key -> didYouMean("defaults." + key) + " ")
                            .orElse("")
                    + KEYS;
        }
        return property.isUnder("pools") ? underPools(rest) : underRoot(path, rest);
    }

    /** For a property of an adapter's, given the paths that the adapter has read. */
    String adviseAmong(String section, List<List<String>> known) {
        List<String> keys = known.stream()
                .map(path -> String.join(".", path.subList(1, path.size())))
                .toList();
        String typed =
                String.join(".", property.path().subList(1, property.path().size()));
        return Names.nearest(typed, keys)
                        .map(key -> didYouMean(section + "." + key) + " ")
                        .orElse("")
                + "The keys under allocator." + section + " are "
                + keys.stream().filter(key -> !key.contains(".")).collect(joining(", ")) + ".";
    }

    private String underRoot(List<String> path, List<String> rest) {
        Optional<String> section = Names.nearest(path.getFirst(), Place.SECTIONS);
        if (section.isPresent() && !property.isUnder("enabled")) {
            return didYouMean(section.get() + (rest.isEmpty() ? "" : "." + String.join(".", rest)));
        }
        return nearestKey(path)
                        .map(key -> didYouMean("defaults." + key))
                        .or(() -> nearestSetting(path).map(setting -> didYouMean("pools." + setting)))
                        .map(guess -> guess + " ")
                        .orElse("")
                + "Under allocator go only " + String.join(", ", Place.SECTIONS)
                + "; a pool goes under allocator.pools.";
    }

    private String underPools(List<String> path) {
        if (property.lacksBrackets() || (!path.isEmpty() && path.getFirst().isBlank())) {
            return "A pool's name cannot be blank, and needs brackets if it has more than ASCII letters, digits, '-'"
                    + " and '_': allocator.pools[my name].max-size, or \"[my name]\": in YAML.";
        }
        if (path.isEmpty()) {
            return "Write each pool as allocator.pools.<name>.<key>. " + KEYS;
        }
        if (path.size() > 2
                && !property.isVariable()
                && Place.key(List.of(path.getLast())).isPresent()) {
            String pool = String.join(".", path.subList(0, path.size() - 1));
            return "A pool's name needs brackets if it has a dot: allocator.pools[" + pool + "]." + path.getLast()
                    + ", or \"[" + pool + "]\": with the quotes in YAML.";
        }
        return nearestSetting(path)
                        .map(setting -> didYouMean("pools." + setting))
                        .or(() -> nearestKey(path)
                                .map(key -> "The pool's name is missing. " + didYouMean("pools.<name>." + key)))
                        .orElse("Write each setting as allocator.pools.<name>.<key>.")
                + " " + KEYS;
    }

    /** Reads a path as a pool's name and then a key, either of which may have come apart into several elements. */
    private static Optional<String> nearestSetting(List<String> path) {
        for (int at = path.size() - 1; at > 0; at--) {
            Optional<String> key = nearestKey(path.subList(at, path.size()));
            if (key.isPresent()) {
                String pool = String.join("-", path.subList(0, at));
                return Optional.of((pool.contains(".") ? "[" + pool + "]" : pool) + "." + key.get());
            }
        }
        return Optional.empty();
    }

    private static Optional<String> nearestKey(List<String> words) {
        return Names.nearest(String.join("-", words), PoolProperties.KEYS);
    }

    private String didYouMean(String path) {
        String name = "allocator." + path.replace(".[", "[");
        String variable = name.replace("-", "").replace('.', '_').toUpperCase(Locale.ROOT);
        return "Did you mean " + (property.isVariable() ? variable : name) + "?";
    }
}
