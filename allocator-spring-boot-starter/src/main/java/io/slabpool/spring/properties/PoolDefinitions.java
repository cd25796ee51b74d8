package io.slabpool.spring.properties;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;

import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.springframework.core.env.Environment;

/**
 * The properties under {@code allocator}, sorted into pools. Boot's binder gets one pool at a time: given the whole map,
 * it would make a second entry of {@code net-io} when an environment variable calls it {@code NETIO}.
 */
public record PoolDefinitions(PoolDefinition defaults, List<PoolDefinition> pools) {

    /** Reads {@code allocator.enabled} strictly, where Boot's own condition would take a typo for {@code false}. */
    public static boolean isEnabled(Environment environment) {
        return Property.readAll(environment).reversed().stream()
                .filter(property -> property.isAt("enabled"))
                .findFirst()
                .map(property -> property.parse(Values::flag))
                .orElse(true);
    }

    /** Refuses any property that has no place. Values are not read until they are bound. */
    public static PoolDefinitions read(Environment environment) {
        Map<String, List<Place>> byPool = Property.readAll(environment).stream()
                .filter(Place::isAboutPools)
                .map(Place::of)
                .collect(groupingBy(Place::group, LinkedHashMap::new, toList()));
        Map<String, Property> defaults = settings(Map.of(), byPool.getOrDefault(Place.DEFAULTS, List.of()));
        byPool.remove(Place.DEFAULTS);
        byPool.values().forEach(pool -> refuseIfTypo(pool, byPool.values()));
        return new PoolDefinitions(
                new PoolDefinition("defaults", defaults),
                byPool.values().stream()
                        .map(pool -> new PoolDefinition(nameOf(pool), settings(defaults, pool)))
                        .toList());
    }

    private static Map<String, Property> settings(Map<String, Property> inherited, List<Place> own) {
        Map<String, Property> settings = new HashMap<>(inherited);
        own.stream().filter(Place::hasKey).forEach(place -> settings.put(place.key(), place.property()));
        return settings;
    }

    /** Takes the earliest spelling, unless that is an environment variable's, which has lost its case and dashes. */
    private static String nameOf(List<Place> pool) {
        List<Place> spelled =
                pool.stream().filter(place -> !place.property().isVariable()).toList();
        Place namer = (spelled.isEmpty() ? pool : spelled).getFirst();
        for (Place other : spelled) {
            if (other.source() == namer.source() && !other.pool().equals(namer.pool())) {
                throw new AllocatorConfigurationException(
                        "The pool names '" + namer.pool() + "' and '" + other.pool() + "' differ only in case or"
                                + " punctuation, which property names ignore. See " + other.property(),
                        "Spell them alike if they are one pool, or rename one of them.",
                        null);
            }
        }
        return namer.pool();
    }

    /** An override with a mistyped name would otherwise make a new pool, and leave the intended one as it was. */
    private static void refuseIfTypo(List<Place> pool, Collection<List<Place>> pools) {
        Map<String, Property> own = settings(Map.of(), pool);
        if (own.isEmpty() || own.containsKey("slot-size") || own.containsKey("max-size")) {
            return;
        }
        String name = nameOf(pool);
        List<String> overridable = pools.stream()
                .filter(other -> other.getFirst().source() < pool.getFirst().source())
                .map(PoolDefinitions::nameOf)
                .filter(other -> !letters(other).equals(letters(name))) // shard-2 is no typo of shard-1
                .toList();
        Names.nearest(name, overridable).ifPresent(meant -> {
            throw new AllocatorConfigurationException(
                    "There is no pool '" + name + "' to override with "
                            + pool.getFirst().property(),
                    "Did you mean pool '" + meant + "'? If '" + name + "' is a new pool, give it a max-size.",
                    null);
        });
    }

    private static String letters(String name) {
        return Names.uniform(name).replaceAll("\\d", "");
    }
}
