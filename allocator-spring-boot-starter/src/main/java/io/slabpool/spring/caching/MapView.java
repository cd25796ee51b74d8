package io.slabpool.spring.caching;

import static java.util.Objects.requireNonNullElse;

import java.util.AbstractMap;
import java.util.AbstractSet;
import java.util.Iterator;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.concurrent.ConcurrentMap;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache.ValueWrapper;
import org.springframework.cache.support.NullValue;

/**
 * A cache as a map, in which a cached null is {@link NullValue}, as it is in Spring's own Caffeine caches. Reading it is no
 * use of an entry. Values are copies, so none can be replaced on the condition that it is unchanged.
 */
final class MapView extends AbstractMap<Object, Object> implements ConcurrentMap<Object, Object> {

    private final PoolCache cache;

    MapView(PoolCache cache) {
        this.cache = cache;
    }

    static @Nullable Object unwrap(@Nullable ValueWrapper wrapper) {
        return wrapper == null ? null : requireNonNullElse(wrapper.get(), NullValue.INSTANCE);
    }

    @Override
    public int size() {
        return Math.clamp(cache.store.stats().entries(), 0, Integer.MAX_VALUE);
    }

    @Override
    public boolean containsKey(Object key) {
        return get(key) != null;
    }

    @Override
    public @Nullable Object get(Object key) {
        return unwrap(cache.peek(key));
    }

    @Override
    public @Nullable Object put(Object key, Object value) {
        Object before = get(key);
        cache.put(key, value);
        return before;
    }

    @Override
    public @Nullable Object putIfAbsent(Object key, Object value) {
        return unwrap(cache.putIfAbsent(key, value));
    }

    @Override
    public @Nullable Object remove(Object key) {
        Object before = get(key);
        cache.evict(key);
        return before;
    }

    /** A newer value may go in its place, as any entry of a cache may. */
    @Override
    public boolean remove(Object key, Object value) {
        return Objects.deepEquals(get(key), value) && cache.evictIfPresent(key);
    }

    @Override
    public boolean replace(Object key, Object oldValue, Object newValue) {
        throw notReplaceable();
    }

    @Override
    public Object replace(Object key, Object value) {
        throw notReplaceable();
    }

    @Override
    public void clear() {
        cache.clear();
    }

    @Override
    public Set<Object> keySet() {
        return new Elements<>(cache::keys, key -> key) {
            @Override
            public boolean contains(Object key) {
                return containsKey(key);
            }

            @Override
            public boolean remove(Object key) {
                return cache.evictIfPresent(key);
            }
        };
    }

    @Override
    public Set<Entry<Object, Object>> entrySet() {
        return new Elements<>(
                () -> cache.keys().<Entry<Object, Object>>mapMulti((key, entries) -> {
                    Object value = get(key);
                    if (value != null) {
                        entries.accept(Map.entry(key, value));
                    }
                }),
                Entry::getKey);
    }

    private UnsupportedOperationException notReplaceable() {
        return new UnsupportedOperationException(
                "Cache '" + cache.getName() + "' is in a pool, and cannot replace a value conditionally. Use put.");
    }

    private class Elements<E> extends AbstractSet<E> {
        private final Supplier<Stream<E>> source;
        private final Function<E, Object> keyOf;

        Elements(Supplier<Stream<E>> source, Function<E, Object> keyOf) {
            this.source = source;
            this.keyOf = keyOf;
        }

        @Override
        public int size() {
            return MapView.this.size();
        }

        @Override
        public void clear() {
            cache.clear();
        }

        /** Not sized, since entries come and go meanwhile. */
        @Override
        public Spliterator<E> spliterator() {
            return Spliterators.spliteratorUnknownSize(iterator(), Spliterator.CONCURRENT | Spliterator.NONNULL);
        }

        @Override
        public Iterator<E> iterator() {
            Iterator<E> elements = source.get().iterator();
            return new Iterator<>() {
                private @Nullable E last;

                @Override
                public boolean hasNext() {
                    return elements.hasNext();
                }

                @Override
                public E next() {
                    last = elements.next();
                    return last;
                }

                @Override
                public void remove() {
                    if (last == null) {
                        throw new IllegalStateException("There is no element to remove");
                    }
                    cache.evict(keyOf.apply(last));
                    last = null;
                }
            };
        }
    }
}
