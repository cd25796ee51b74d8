package io.slabpool.demo.workload;

import static java.time.temporal.ChronoUnit.SECONDS;

import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.convert.DataSizeUnit;
import org.springframework.boot.convert.DurationUnit;
import org.springframework.util.unit.DataSize;
import org.springframework.util.unit.DataUnit;
import org.springframework.validation.Errors;
import org.springframework.validation.Validator;

/**
 * The shape of the workload.
 *
 * @param threads how many workers share the orders and transfers
 * @param virtualThreads whether the workers and the crowd run on virtual threads
 * @param steady length of the steady phase
 * @param burst length of the burst
 * @param quiet length of the quiet phase
 * @param crowd length of the crowd phase
 * @param crowdThreads how many threads the crowd has
 * @param duration how long to run before exiting; for ever if absent
 * @param burstSize live bytes at the top of a burst, over all pools
 * @param seed decides every size, survivor and byte
 */
@ConfigurationProperties(prefix = "demo", ignoreUnknownFields = false)
record DemoProperties(
        @DefaultValue("2") int threads,
        @DefaultValue("false") boolean virtualThreads,
        @DefaultValue("5s") @DurationUnit(SECONDS) Duration steady,
        @DefaultValue("4s") @DurationUnit(SECONDS) Duration burst,
        @DefaultValue("11s") @DurationUnit(SECONDS) Duration quiet,
        @DefaultValue("6s") @DurationUnit(SECONDS) Duration crowd,
        @DefaultValue("200") int crowdThreads,
        @DurationUnit(SECONDS) @Nullable Duration duration,

        @DefaultValue("400MB") @DataSizeUnit(DataUnit.MEGABYTES)
        DataSize burstSize,

        @DefaultValue("1") long seed)
        implements Validator {

    Duration lengthOf(Phase phase) {
        return switch (phase) {
            case STEADY -> steady;
            case BURST -> burst;
            case QUIET -> quiet;
            case CROWD -> crowd;
        };
    }

    @Override
    public boolean supports(Class<?> type) {
        return type == DemoProperties.class;
    }

    @Override
    public void validate(Object target, Errors errors) {
        check(errors, "threads", threads, 1, 1000, "1 to 1000");
        check(errors, "burstSize", burstSize, DataSize.ofMegabytes(1), DataSize.ofGigabytes(4), "1MB to 4GB");
        checkLength(errors, "steady", steady);
        checkLength(errors, "burst", burst);
        checkLength(errors, "quiet", quiet);
        checkLength(errors, "crowd", crowd);
        check(errors, "crowdThreads", crowdThreads, 1, 2000, "1 to 2000");
        if (duration != null) {
            checkLength(errors, "duration", duration);
        }
    }

    private static void checkLength(Errors errors, String field, Duration length) {
        check(errors, field, length, Duration.ofMillis(100), Duration.ofDays(365), "100ms to 365d");
    }

    private static <T extends Comparable<T>> void check(
            Errors errors, String field, T value, T least, T most, String range) {
        if (value.compareTo(least) < 0 || value.compareTo(most) > 0) {
            errors.rejectValue(field, "range", "must be from " + range);
        }
    }
}
