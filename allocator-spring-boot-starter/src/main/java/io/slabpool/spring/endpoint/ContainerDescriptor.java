package io.slabpool.spring.endpoint;

import io.slabpool.Container;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** The container as the endpoint shows it. The names are the JSON's, and so public. */
record ContainerDescriptor(
        long limitBytes, @Nullable Long usedBytes, boolean limited, boolean underPressure, double threshold) {

    static ContainerDescriptor of(Container container) {
        OptionalLong used = container.usedBytes();
        return new ContainerDescriptor(
                container.limitBytes(),
                used.isPresent() ? used.getAsLong() : null,
                container.isLimited(),
                container.isUnderPressure(),
                container.pressureThreshold());
    }
}
