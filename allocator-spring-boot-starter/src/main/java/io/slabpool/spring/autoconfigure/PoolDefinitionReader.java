package io.slabpool.spring.autoconfigure;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.springframework.core.env.Environment;

/**
 * Sorts the properties under {@code allocator} into pools, and refuses any that has no place.
 *
 * <p>Boot's binder is not used: it makes a second map entry of {@code net-io} when an environment variable calls it
 * {@code NETIO}, and it forgets where a value came from before the engine can refuse it.
 */
final class PoolDefinitionReader {

    private final Map<Key, Property> defaults = new EnumMap<>(Key.class);
    private final Map<String, DeclaredPool> poolsByUniformName = new LinkedHashMap<>();

    private PoolDefinitionReader() {}

    static List<PoolDefinition> read(Environment environment) {
        PoolDefinitionReader reader = new PoolDefinitionReader();
        Property.readAll(environment).forEach(reader::place);
        return reader.finish();
    }

    private void place(Property property) {
        switch (Place.of(property)) {
            case Place.Default(Key key) -> defaults.put(key, property);
            case Place.Setting(String pool, Key key) -> declare(pool, property).set(key, property);
            case Place.BarePool(String pool) -> declare(pool, property);
            case Place.Elsewhere _ -> {}
        }
    }

    private DeclaredPool declare(String name, Property property) {
        DeclaredPool pool =
                poolsByUniformName.computeIfAbsent(Names.uniform(name), _ -> new DeclaredPool(name, property));
        pool.mention(name, property);
        return pool;
    }

    private List<PoolDefinition> finish() {
        // A bad default is refused even while every pool overrides it.
        new PoolDefinition("defaults", defaults).builder();
        List<PoolDefinition> definitions = new ArrayList<>();
        for (DeclaredPool pool : poolsByUniformName.values()) {
            pool.refuseIfTypoOf(poolsByUniformName.values());
            definitions.add(pool.define(defaults));
        }
        return definitions;
    }
}
