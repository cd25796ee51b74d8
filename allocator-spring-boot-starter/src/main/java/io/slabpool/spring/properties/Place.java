package io.slabpool.spring.properties;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Where a property's name puts it.
 *
 * @param pool the pool's name as this property spells it; empty under {@code allocator.defaults}
 * @param key one of {@link PoolProperties#KEYS}; empty for a pool that is named with nothing under it
 */
record Place(Property property, String pool, String key) {

    /** What may stand directly under {@code allocator}. */
    static final List<String> SECTIONS =
            List.of("enabled", "defaults", "pools", "pressure", "jetty", "netty", "caching", "web");

    /** The group of {@code allocator.defaults}, which no pool's uniform name equals. */
    static final String DEFAULTS = "*";

    /** The keys of the Netty, caching and web adapters are for the {@link UnknownKeysBindHandler} to check. */
    static boolean isAboutPools(Property property) {
        boolean isEmptySection = SECTIONS.stream().anyMatch(property::isEmptyHeading);
        boolean isAdapters = property.isAt("jetty", "pool")
                || Stream.of("netty", "caching", "web").anyMatch(property::isUnder);
        boolean isGeneral = property.isAt("enabled") || property.isUnder(ContainerDefinition.SECTION);
        return !(isEmptySection || isGeneral || isAdapters || isForeign(property));
    }

    /** Returns the property's place, or stops startup if it has none. */
    static Place of(Property property) {
        List<String> rest = property.path().subList(1, property.path().size());
        Optional<Place> place = Optional.empty();
        if (property.isUnder("defaults") && (rest.size() == 1 || property.isVariable())) {
            place = key(rest).map(key -> new Place(property, "", key));
        } else if (property.isUnder("pools")) {
            place = property.isVariable()
                    ? split(property, rest).filter(found -> !found.pool.isEmpty())
                    : inPool(property, rest);
        }
        return place.orElseThrow(() -> property.unknown(new Advice(property).advise()));
    }

    String group() {
        return pool.isEmpty() ? DEFAULTS : Names.uniform(pool);
    }

    boolean hasKey() {
        return !key.isEmpty();
    }

    int source() {
        return property.source();
    }

    static Optional<String> key(List<String> words) {
        return Names.same(String.join("-", words), PoolProperties.KEYS);
    }

    private static Optional<Place> inPool(Property property, List<String> path) {
        if (path.isEmpty() || path.getFirst().isBlank() || property.lacksBrackets()) {
            return Optional.empty();
        }
        String pool = path.getFirst();
        if (pool.matches("\\d+")) {
            throw property.unknown("allocator.pools is a map from names to pools, not a list: write"
                    + " allocator.pools.<name>.<key>, with a name that is not just a number.");
        }
        if (path.size() == 1 && property.value().isEmpty() && key(path).isEmpty()) {
            return Optional.of(new Place(property, pool, ""));
        }
        return path.size() == 2 ? key(path.subList(1, 2)).map(key -> new Place(property, pool, key)) : Optional.empty();
    }

    /** Splits an environment variable's words, such as {@code NET IO CACHE SIZE}, before the key that they end with. */
    private static Optional<Place> split(Property property, List<String> words) {
        for (int at = 0; at < words.size(); at++) {
            Optional<String> key = key(words.subList(at, words.size()));
            if (key.isPresent()) {
                return Optional.of(new Place(property, String.join("-", words.subList(0, at)), key.get()));
            }
        }
        return Optional.empty();
    }

    /** The environment is shared: Kubernetes sets {@code ALLOCATOR_PORT} wherever a service has that name. */
    private static boolean isForeign(Property property) {
        return property.isVariable()
                && Names.nearest(String.join("", property.path()), List.of("enabled"))
                        .isEmpty()
                && SECTIONS.stream().noneMatch(property::isUnder)
                && split(property, property.path()).isEmpty();
    }
}
