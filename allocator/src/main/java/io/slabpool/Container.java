package io.slabpool;

import static java.util.Objects.requireNonNull;

import io.slabpool.core.Engine;
import io.slabpool.os.Cgroup;
import io.slabpool.pressure.Pressure;
import java.nio.file.Path;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * The memory that a process may use, as Linux's control groups limit it, and the pools that share it.
 *
 * <p>When use passes the threshold, those pools give back what they do not need, and their {@link Store}s evict until it is
 * below again. The stores regrow once there is room. No lease or allocation fails for this.
 *
 * {@snippet :
 * VariablePool values = VariablePool.builder("values")
 *         .maxSize(Container.current().limitBytes() * 40 / 100)
 *         .build();
 * }
 *
 * <p>Thread-safe, and needs no closing. If the system's files are missing or odd, it logs one warning and does without.
 */
public final class Container {

    private static @Nullable Container current;

    final Pressure pressure;

    private Container(Pressure pressure) {
        this.pressure = pressure;
    }

    /**
     * Returns the container of every pool that is given no other. At the first call it reads the system properties {@code
     * allocator.pressure.enabled}, {@code .threshold} and {@code .cgroup}, which stand for the {@link Builder}'s settings.
     *
     * @throws InvalidSettingException if one of those has a bad value
     */
    public static synchronized Container current() {
        if (current == null) {
            current = PressureProperties.read(System.getProperties()).build();
        }
        return current;
    }

    /** Starts on a container with settings of its own, for {@link PoolBuilder#container}. */
    public static Builder builder() {
        return new Builder();
    }

    /** Returns the container's limit, or the machine's memory if that is less; {@code Long.MAX_VALUE} if neither is known. */
    public long limitBytes() {
        return pressure.cgroup.memory();
    }

    /** Returns whether there is a limit other than the machine's memory. Without one there is never any pressure. */
    public boolean isLimited() {
        return pressure.cgroup.limit() != Cgroup.NO_LIMIT;
    }

    /** Returns what counts against the limit, less the file cache that the kernel would drop first; nothing if unknown. */
    public OptionalLong usedBytes() {
        long used = pressure.cgroup.used();
        return used == Cgroup.UNKNOWN ? OptionalLong.empty() : OptionalLong.of(used);
    }

    /** Returns whether its pools are giving way, because use was above the threshold a moment ago. */
    public boolean isUnderPressure() {
        return pressure.isActive();
    }

    /** Returns the share of the limit above which pools give way. */
    public double pressureThreshold() {
        return pressure.threshold;
    }

    /** Moves an open pool here from the container that it was built with. One that no builder has made is left alone. */
    public void adopt(Pool pool) {
        if (requireNonNull(pool, "pool") instanceof Engine engine && engine.tenant != null) { // a mock has no fields
            engine.tenant.moveTo(pressure);
        }
    }

    /** Collects the settings of a {@link Container}. Not thread-safe. */
    public static final class Builder {

        private @Nullable Path cgroup;
        private boolean watched = true;
        private double threshold = 0.9;

        private Builder() {}

        /** Names the directory of the process's memory cgroup, v2 or v1. By default it is looked up in {@code /proc}. */
        public Builder cgroup(Path directory) {
            cgroup = requireNonNull(directory, "cgroup");
            return this;
        }

        /** Sets whether pools give way under pressure. By default they do. */
        public Builder pressureEnabled(boolean enabled) {
            watched = enabled;
            return this;
        }

        /**
         * Sets the share of the limit above which pools give way. The default is 0.9.
         *
         * @throws InvalidSettingException unless it is above 0 and at most 1
         */
        public Builder pressureThreshold(double share) {
            threshold = Checks.threshold("threshold", share, share);
            return this;
        }

        /** Returns the container. */
        public Container build() {
            Cgroup group = cgroup != null ? Cgroup.at(cgroup.toFile()) : Cgroup.ofThisProcess();
            return new Container(new Pressure(group, threshold, watched));
        }
    }
}
