package io.slabpool.spring.autoconfigure;

import java.util.Collection;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/** What the property sources say about one pool, gathered from the lowest source to the highest. */
final class DeclaredPool {

    private final Map<Key, Property> own = new EnumMap<>(Key.class);
    private final Property first;
    private String name;

    /** The property that gave {@link #name} its spelling. */
    private Property namer;

    DeclaredPool(String name, Property first) {
        this.first = first;
        this.name = name;
        this.namer = first;
    }

    /** Keeps the earliest spelling, unless that was an environment variable's, which has lost its case and dashes. */
    void mention(String spelling, Property property) {
        if (property.isVariable()) {
            return;
        }
        if (namer.isVariable()) {
            name = spelling;
            namer = property;
        } else if (property.source() == namer.source() && !spelling.equals(name)) {
            throw new AllocatorConfigurationException(
                    "The pool names '" + name + "' and '" + spelling + "' differ only in case or punctuation, which"
                            + " property names ignore. See " + property,
                    "Spell them alike if they are one pool, or rename one of them.",
                    null);
        }
    }

    void set(Key key, Property property) {
        own.put(key, property);
    }

    /** An override with a mistyped name would otherwise make a new pool, and leave the intended one as it was. */
    void refuseIfTypoOf(Collection<DeclaredPool> pools) {
        if (own.isEmpty() || own.containsKey(Key.SLOT_SIZE) || own.containsKey(Key.MAX_SIZE)) {
            return;
        }
        List<String> overridable = pools.stream()
                .filter(pool -> pool.first.source() < first.source())
                .map(pool -> pool.name)
                .filter(other -> !letters(other).equals(letters(name))) // shard-2 is no typo of shard-1
                .toList();
        Names.nearest(name, overridable).ifPresent(meant -> {
            throw new AllocatorConfigurationException(
                    "There is no pool '" + name + "' to override with " + first,
                    "Did you mean pool '" + meant + "'? If '" + name + "' is a new pool, give it a max-size.",
                    null);
        });
    }

    private static String letters(String name) {
        return Names.uniform(name).replaceAll("\\d", "");
    }

    PoolDefinition define(Map<Key, Property> defaults) {
        Map<Key, Property> given = new EnumMap<>(Key.class);
        given.putAll(defaults);
        given.putAll(own);
        return new PoolDefinition(name, given);
    }
}
