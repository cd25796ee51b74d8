package io.slabpool.spring.autoconfigure;

import java.util.List;
import java.util.Optional;

/** Where a property's name puts it. */
sealed interface Place {

    /** What may stand directly under {@code allocator}. */
    List<String> SECTIONS = List.of("enabled", "defaults", "pools", "jetty");

    /** {@code allocator.defaults.<key>} */
    record Default(Key key) implements Place {}

    /** {@code allocator.pools.<pool>.<key>} */
    record Setting(String pool, Key key) implements Place {}

    /** {@code allocator.pools.<pool>} with nothing under it: a pool with the default settings. */
    record BarePool(String pool) implements Place {}

    /** A property that is not about a pool's settings. */
    record Elsewhere() implements Place {}

    /** Returns the property's place, or stops startup if it has none. */
    static Place of(Property property) {
        List<String> rest = property.path().subList(1, property.path().size());
        boolean isEmptySection = property.value().isEmpty() && SECTIONS.stream().anyMatch(property::isAt);
        boolean isAnAdapters =
                property.isAt("jetty", "pool") || property.isUnder("netty") || property.isUnder("caching");
        if (isEmptySection || property.isAt("enabled") || isAnAdapters || isForeign(property)) {
            return new Elsewhere();
        }
        Optional<? extends Place> place = Optional.empty();
        if (property.isUnder("defaults") && (rest.size() == 1 || property.isVariable())) {
            place = Key.named(String.join("-", rest)).map(Default::new);
        } else if (property.isUnder("pools")) {
            place = inPool(property, rest);
        }
        return place.orElseThrow(() -> property.unknown(Advice.on(property)));
    }

    private static Optional<? extends Place> inPool(Property property, List<String> path) {
        if (property.isVariable()) {
            return split(path).filter(setting -> !setting.pool().isEmpty());
        }
        if (path.isEmpty() || path.getFirst().isBlank() || property.lacksBrackets()) {
            return Optional.empty();
        }
        String pool = path.getFirst();
        if (pool.matches("\\d+")) {
            throw property.unknown("allocator.pools is a map from names to pools, not a list: write"
                    + " allocator.pools.<name>.<key>, with a name that is not just a number.");
        }
        if (path.size() == 1 && property.value().isEmpty() && Key.named(pool).isEmpty()) {
            return Optional.of(new BarePool(pool));
        }
        return path.size() == 2 ? Key.named(path.getLast()).map(key -> new Setting(pool, key)) : Optional.empty();
    }

    /** Splits an environment variable's words, such as {@code NET IO CACHE SIZE}, before the key that they end with. */
    private static Optional<Setting> split(List<String> words) {
        for (int at = 0; at < words.size(); at++) {
            Optional<Key> key = Key.named(String.join("-", words.subList(at, words.size())));
            if (key.isPresent()) {
                return Optional.of(new Setting(String.join("-", words.subList(0, at)), key.get()));
            }
        }
        return Optional.empty();
    }

    /** The environment is shared: Kubernetes sets {@code ALLOCATOR_PORT} wherever a service has that name. */
    private static boolean isForeign(Property property) {
        boolean isMistypedSwitch = Names.nearest(String.join("", property.path()), List.of("enabled"))
                .isPresent();
        return property.isVariable()
                && !isMistypedSwitch
                && SECTIONS.stream().noneMatch(property::isUnder)
                && split(property.path()).isEmpty();
    }
}
