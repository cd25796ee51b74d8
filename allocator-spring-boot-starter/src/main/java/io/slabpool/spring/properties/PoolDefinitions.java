package io.slabpool.spring.properties;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;
import static java.util.stream.Collectors.toSet;

import io.slabpool.Container;
import io.slabpool.Pool;
import io.slabpool.spring.PoolBuilderCustomizer;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import org.springframework.core.env.Environment;

/**
 * The properties under {@code allocator}, sorted into pools. Boot's binder gets one pool at a time: given the whole map,
 * it would make a second entry of {@code net-io} when an environment variable calls it {@code NETIO}.
 */
public final class PoolDefinitions {

    final PoolDefinition defaults;
    final ContainerDefinition pressure;
    private final Map<String, PoolDefinition> pools = new LinkedHashMap<>();

    /** Refuses any property that has no place. Values are not read until they are bound. */
    public PoolDefinitions(Environment environment) {
        List<Property> properties = Property.readAll(environment);
        pressure = ContainerDefinition.of(properties);
        Map<String, List<Place>> byPool = properties.stream()
                .filter(Place::isAboutPools)
                .map(Place::of)
                .collect(groupingBy(Place::group, LinkedHashMap::new, toList()));
        defaults = define("defaults", Map.of(), byPool.getOrDefault(Place.DEFAULTS, List.of()));
        byPool.remove(Place.DEFAULTS);
        byPool.forEach((group, places) -> {
            refuseIfTypo(places, byPool.values());
            pools.put(group, define(nameOf(places), defaults.given(), places));
        });
    }

    /** Reads {@code allocator.enabled} strictly, where Boot's own condition would take a typo for {@code false}. */
    public static boolean isEnabled(Environment environment) {
        return Property.readAll(environment).reversed().stream()
                .filter(property -> property.isAt("enabled"))
                .findFirst()
                .map(property -> property.read(boolean.class))
                .orElse(true);
    }

    /** Gives the name and the kind of each pool. */
    public void forEach(BiConsumer<String, Class<? extends Pool>> action) {
        pools.values().forEach(pool -> action.accept(pool.name(), pool.type()));
    }

    public Set<String> names() {
        return pools.values().stream().map(PoolDefinition::name).collect(toSet());
    }

    public Container buildContainer() {
        return pressure.build();
    }

    public Pool build(String pool, Container container, List<PoolBuilderCustomizer> customizers) {
        return get(pool).build(container, customizers);
    }

    /** Refuses a bad default even while every pool overrides it. */
    public void checkDefaults(Container container) {
        defaults.bind(container);
    }

    public boolean agreeOn(String pool, PoolDefinitions other, Container container) {
        return get(pool).bind(container).equals(other.get(pool).bind(container));
    }

    public boolean agreeOnPressure(PoolDefinitions other) {
        return pressure.bind().equals(other.pressure.bind());
    }

    /** Gives the path of each setting under {@code allocator}, and the property that decides it. */
    void forEachInput(BiConsumer<String, Property> action) {
        defaults.given().forEach((key, input) -> action.accept("defaults." + key, input));
        pressure.given().forEach((key, input) -> action.accept("pressure." + key, input));
        for (PoolDefinition pool : pools.values()) {
            pool.given().forEach((key, input) -> action.accept("pools." + pool.name() + "." + key, input));
        }
    }

    private PoolDefinition get(String pool) {
        return requireNonNull(pools.get(Names.uniform(pool)));
    }

    private static PoolDefinition define(String name, Map<String, Property> inherited, List<Place> own) {
        Map<String, Property> given = new HashMap<>(inherited);
        own.stream().filter(Place::hasKey).forEach(place -> given.put(place.key(), place.property()));
        return new PoolDefinition(name, given);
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
        List<String> keys = pool.stream().filter(Place::hasKey).map(Place::key).toList();
        if (keys.isEmpty() || keys.contains("slot-size") || keys.contains("max-size")) {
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
