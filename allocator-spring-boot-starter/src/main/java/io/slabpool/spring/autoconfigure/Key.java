package io.slabpool.spring.autoconfigure;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** The settings of a pool. Each prints as it is spelled in properties and in the engine's exceptions. */
enum Key {
    SLOT_SIZE,
    ALIGNMENT,
    MAX_SIZE,
    SLAB_SIZE,
    CACHE_SIZE,
    RELEASE_DELAY,
    WIPE_ON_FREE,
    LEAK_DETECTION;

    /** Returns the key of that name, in any spelling. */
    static Optional<Key> named(String name) {
        return Arrays.stream(values())
                .filter(key -> Names.uniform(key.name()).equals(Names.uniform(name)))
                .findFirst();
    }

    static List<String> names() {
        return Arrays.stream(values()).map(Key::toString).toList();
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
