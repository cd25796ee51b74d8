package io.slabpool.spring.endpoint;

import io.slabpool.Pool;
import io.slabpool.PoolAdvice;
import io.slabpool.spring.usage.AdapterUsage.SpringCache;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * Puts a pool's advice in terms of what the application can change. That is a property, except for what the application
 * builds itself: there a property would define a second pool.
 *
 * @param configured the names of the pools under {@code allocator.pools}
 */
record Adviser(Set<String> configured) {

    private static final int MOST = 5;
    private static final Pattern NEEDS_NO_BRACKETS = Pattern.compile("\\p{Alnum}[\\w-]*");
    private static final Pattern DASHED = Pattern.compile("-(.)");

    List<String> advise(Pool pool, List<SpringCache> caches) {
        return pool.advice().stream()
                .limit(MOST)
                .map(advice -> "Set " + subject(advice, pool.name(), caches) + " to " + advice.value() + ": "
                        + advice.evidence())
                .toList();
    }

    private String subject(PoolAdvice advice, String pool, List<SpringCache> caches) {
        String store = advice.store();
        if (store == null) {
            return configured.contains(pool)
                    ? property("allocator.pools", pool, advice)
                    : builderMethod("pool", pool, advice);
        }
        return caches.stream().anyMatch(cache -> cache.name().equals(store))
                ? property("allocator.caching.caches", store, advice)
                : builderMethod("store", store, advice);
    }

    private static String property(String map, String name, PoolAdvice advice) {
        String key = NEEDS_NO_BRACKETS.matcher(name).matches() ? "." + name : "[" + name + "]";
        return map + key + "." + advice.setting();
    }

    private static String builderMethod(String built, String name, PoolAdvice advice) {
        String method = DASHED.matcher(advice.setting())
                .replaceAll(dash ->
                        Character.toString(Character.toUpperCase(dash.group(1).charAt(0))));
        return method + " on the builder of " + built + " '" + name + "'";
    }
}
