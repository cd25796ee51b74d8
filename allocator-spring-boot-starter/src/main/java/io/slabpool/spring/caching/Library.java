package io.slabpool.spring.caching;

import io.slabpool.spring.properties.AllocatorConfigurationException;
import org.springframework.util.ClassUtils;

/** The optional libraries. A class that uses one is loaded only after a look here. */
enum Library {
    CAFFEINE("com.github.ben-manes.caffeine:caffeine", "com.github.benmanes.caffeine.cache.Caffeine"),
    CAFFEINE_ADAPTER(
            "org.springframework.boot:spring-boot-starter-cache", "org.springframework.cache.caffeine.CaffeineCache"),
    BOOT_CACHE(
            "org.springframework.boot:spring-boot-starter-cache",
            "org.springframework.boot.cache.autoconfigure.CacheManagerCustomizer"),
    FORY("org.apache.fory:fory-core:1.6.0", "org.apache.fory.Fory");

    final String artifact;

    private final boolean present;

    Library(String artifact, String className) {
        this.artifact = artifact;
        this.present = ClassUtils.isPresent(className, Library.class.getClassLoader());
    }

    boolean isPresent() {
        return present;
    }

    /** Stops startup if a property asks for the library and it is missing. */
    void require(String property) {
        if (!isPresent()) {
            throw new AllocatorConfigurationException(
                    property + " needs " + artifact + ", which is not on the class path.",
                    "Add the dependency " + artifact + ", or remove the property.",
                    null);
        }
    }
}
