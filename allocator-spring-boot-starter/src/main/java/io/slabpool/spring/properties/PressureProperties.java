package io.slabpool.spring.properties;

import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * When the pools give way to the container's memory limit.
 *
 * @param enabled Whether pools give memory back, and Spring caches evict, while the container is nearly full.
 * @param threshold Share of the container's limit, such as 0.9 or 90%, above which it is under pressure.
 * @param cgroup Directory of the container's cgroup. By default it is detected.
 */
record PressureProperties(
        @DefaultValue("true") boolean enabled,
        @DefaultValue("0.9") double threshold,
        @Nullable String cgroup) {}
