package io.slabpool.spring.properties;

import static java.util.Objects.requireNonNull;

import io.slabpool.LeakDetection;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.format.DateTimeParseException;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.commons.logging.LogFactory;
import org.springframework.format.annotation.DurationFormat;
import org.springframework.util.unit.DataSize;

/**
 * Reads values as people type them. Boot's converters accept fewer spellings and some slips, and one that is registered
 * with Boot would change how the application's other properties are read.
 */
public final class Values {

    /** Reading a number takes time in the square of its length. */
    private static final int LONGEST = 200;

    private static final long HUGE_PAGE = 2 << 20;

    private static final long LEAST_LIKELY_LIMIT = 1 << 10;
    private static final long LEAST_WITHOUT_UNIT = 1 << 20;

    private static final String WHOLE = "\\d[\\d_]*";
    private static final Pattern BYTES = Pattern.compile("\\+?(" + WHOLE + ") ?b?");
    private static final Pattern SCALED = Pattern.compile("\\+?(" + WHOLE + "(?:\\.\\d+)?) ?([kmgt])i?b?");
    private static final Pattern DELAY = Pattern.compile("(" + WHOLE + "(?:\\.\\d+)?) ?(ns|us|ms|s|m|h|d)");
    /** YAML hands over 0.0005 as 5.0E-4. */
    private static final Pattern SHARE = Pattern.compile("(\\d*\\.?\\d+(?:e-\\d{1,3})?) ?(%?)");

    private static final Map<Class<?>, Function<String, ?>> READERS = Map.of(
            DataSize.class, Values::size,
            Duration.class, Values::delay,
            Integer.class, Values::slots,
            double.class, Values::share,
            boolean.class, Values::flag,
            LeakDetection.class, Values::leakLevel);

    private Values() {}

    /**
     * Reads text as a setting of that type.
     *
     * @throws IllegalArgumentException with a message that completes "must be"
     */
    @SuppressWarnings("unchecked") // Class.cast refuses a primitive's wrapper
    public static <T> T read(String typed, Class<T> type) {
        return (T) requireNonNull(READERS.get(type)).apply(tidy(typed));
    }

    /**
     * Reads a pool's {@code max-size} as bytes. It is a size, or a percentage of the container's limit.
     *
     * @throws IllegalArgumentException with a message that completes "must be"
     */
    public static long maxSize(String typed, LongSupplier limit, boolean hugePages) {
        String text = tidy(typed);
        if (!text.contains("%")) {
            return size(text).toBytes();
        }
        long bytes = percentOf(text, limit.getAsLong());
        return hugePages ? bytes - bytes % HUGE_PAGE : bytes;
    }

    /** Warns of a limit so small that whoever wrote it probably meant megabytes. */
    public static void warnIfUnitIsMissing(String limit, long bytes) {
        if (bytes < LEAST_LIKELY_LIMIT) {
            LogFactory.getLog("io.slabpool.spring")
                    .warn(limit + " is " + bytes + " bytes, which holds next to nothing. Give the unit, as in 64MB.");
        }
    }

    /**
     * Reads the {@code max-size} for a running pool. A small number without a unit is refused: whoever sends 40 hardly
     * means bytes, and the pool would at once evict all that it caches.
     *
     * @throws IllegalArgumentException with a message that completes "must be"
     */
    public static long newMaxSize(String typed, LongSupplier limit, boolean hugePages) {
        long bytes = maxSize(typed, limit, hugePages);
        if (bytes > 0 && bytes < LEAST_WITHOUT_UNIT && tidy(typed).strip().matches("\\+?" + WHOLE)) {
            throw new IllegalArgumentException("a size with its unit, such as " + bytes
                    + "MB, or a percentage such as 40%. If you do mean bytes, write " + bytes + "B");
        }
        return bytes;
    }

    /** Returns as much of a text as a message should repeat. */
    public static String shortened(String typed) {
        return typed.length() <= LONGEST ? typed : typed.substring(0, 20) + "... (" + typed.length() + " characters)";
    }

    /** Every unit is a power of 1024, as in Spring Boot. A fraction of a byte is dropped. */
    private static DataSize size(String text) {
        Matcher bytes = BYTES.matcher(text);
        Matcher scaled = SCALED.matcher(text);
        try {
            if (bytes.matches()) {
                return DataSize.ofBytes(times(bytes.group(1), 1));
            }
            if (scaled.matches()) {
                return DataSize.ofBytes(times(scaled.group(1), 1024L << (10 * "kmgt".indexOf(scaled.group(2)))));
            }
        } catch (ArithmeticException tooLarge) {
            throw new IllegalArgumentException("a size of at most 1TB");
        }
        throw new IllegalArgumentException("a positive size such as 4096, 64KB or 1.5GB, with a point for decimals");
    }

    /** In decimal, since 29% of 100 is 28 in floating point. */
    private static long percentOf(String text, long limit) {
        Matcher percent = SHARE.matcher(text);
        BigDecimal share = percent.matches() ? number(percent.group(1)).movePointLeft(2) : BigDecimal.ZERO;
        if (share.signum() == 0 || share.compareTo(BigDecimal.ONE) > 0) {
            throw new IllegalArgumentException(
                    "a percentage above 0% and up to 100%, such as 40% or 12.5%, or a size such as 512MB");
        }
        if (limit == Long.MAX_VALUE) {
            throw new IllegalArgumentException(
                    "a size such as 512MB, since the memory of this container or machine is unknown");
        }
        return share.multiply(BigDecimal.valueOf(limit)).longValue();
    }

    /** A bare number other than 0 is refused: some would mean seconds by it, and Spring Boot milliseconds. */
    private static Duration delay(String text) {
        Matcher simple = DELAY.matcher(text);
        try {
            if (simple.matches()) {
                Duration unit = DurationFormat.Unit.fromSuffix(simple.group(2))
                        .asChronoUnit()
                        .getDuration();
                return Duration.ofNanos(times(simple.group(1), unit.toNanos()));
            }
            Duration delay = text.equals("0") ? Duration.ZERO : Duration.parse(text);
            if (delay.isNegative()) {
                throw new IllegalArgumentException("zero or longer");
            }
            return delay;
        } catch (ArithmeticException tooLong) {
            throw new IllegalArgumentException("a delay of at most 100000d");
        } catch (DateTimeParseException e) {
            throw new IllegalArgumentException(
                    "a delay of zero or longer with its unit, such as 500ms, 10s, 2m or PT10S");
        }
    }

    private static int slots(String text) {
        if (text.matches(WHOLE) && number(text).compareTo(BigDecimal.valueOf(Integer.MAX_VALUE)) <= 0) {
            return number(text).intValueExact();
        }
        throw new IllegalArgumentException("a whole number of slots from 0 to " + Integer.MAX_VALUE + ", with no unit");
    }

    /** Whether the number is in range is for the engine to say. */
    private static double share(String text) {
        Matcher share = SHARE.matcher(text);
        if (!share.matches()) {
            throw new IllegalArgumentException("a share from 0 to 1, such as 0.05 or 5%, with a point for decimals");
        }
        return number(share.group(1))
                .movePointLeft(share.group(2).isEmpty() ? 0 : 2)
                .doubleValue();
    }

    private static boolean flag(String text) {
        return switch (text) {
            case "true", "on", "yes", "1" -> true;
            case "false", "off", "no", "0" -> false;
            default -> throw new IllegalArgumentException("true or false");
        };
    }

    private static LeakDetection leakLevel(String text) {
        return switch (text) {
            case "off", "false" -> LeakDetection.OFF; // YAML reads a bare off as false
            case "sampled" -> LeakDetection.SAMPLED;
            case "full" -> LeakDetection.FULL;
            default -> throw new IllegalArgumentException("off, sampled or full");
        };
    }

    /** Drops the spaces and quotes that a properties file or an env file leaves around a value. */
    static String unquoted(String typed) {
        return typed.strip().replaceFirst("^(['\"])(.*)\\1$", "$2");
    }

    /** Drops case and odd spaces as well. */
    private static String tidy(String typed) {
        if (typed.length() > LONGEST) {
            throw new IllegalArgumentException("at most " + LONGEST + " characters long");
        }
        return unquoted(typed.replaceAll("[\\h\\v]+", " ")).toLowerCase(Locale.ROOT);
    }

    private static long times(String number, long unit) {
        return number(number).multiply(BigDecimal.valueOf(unit)).toBigInteger().longValueExact();
    }

    private static BigDecimal number(String digits) {
        return new BigDecimal(digits.replace("_", ""));
    }
}
