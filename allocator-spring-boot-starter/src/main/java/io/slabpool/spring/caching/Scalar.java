package io.slabpool.spring.caching;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.MonthDay;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.Period;
import java.time.Year;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.List;
import java.util.UUID;
import java.util.function.BiConsumer;
import java.util.function.Function;

/** A class of key that is written as exactly what its {@code equals} compares. */
record Scalar<T>(Class<? extends T> type, BiConsumer<KeyBytes, T> writer, Function<KeyBytes, T> reader) {

    /** A scalar's place here is its tag. */
    static final List<Scalar<?>> ALL = List.of(
            of(Long.class, KeyBytes::putLong, KeyBytes::getLong),
            of(String.class, KeyBytes::putString, KeyBytes::getString),
            of(Integer.class, KeyBytes::putInt, KeyBytes::getInt),
            of(Short.class, (out, n) -> out.putInt(n), in -> (short) in.getInt()),
            of(Byte.class, (out, n) -> out.putByte(n), in -> (byte) in.getByte()),
            of(Character.class, (out, c) -> out.putInt(c), in -> (char) in.getInt()),
            of(Boolean.class, (out, b) -> out.putByte(b ? 1 : 0), in -> in.getByte() == 1),
            of(Float.class, (out, n) -> out.putInt(Float.floatToIntBits(n)), in -> Float.intBitsToFloat(in.getInt())),
            of(
                    Double.class,
                    (out, n) -> out.putLong(Double.doubleToLongBits(n)),
                    in -> Double.longBitsToDouble(in.getLong())),
            of(BigInteger.class, (out, n) -> out.putArray(n.toByteArray()), in -> new BigInteger(in.getArray())),
            of(
                    BigDecimal.class,
                    (out, n) -> out.putArray(n.unscaledValue().toByteArray()).putInt(n.scale()),
                    in -> new BigDecimal(new BigInteger(in.getArray()), in.getInt())),
            of(
                    UUID.class,
                    (out, id) -> out.putLong(id.getMostSignificantBits()).putLong(id.getLeastSignificantBits()),
                    in -> new UUID(in.getLong(), in.getLong())),
            of(
                    Instant.class,
                    (out, time) -> out.putLong(time.getEpochSecond()).putInt(time.getNano()),
                    in -> Instant.ofEpochSecond(in.getLong(), in.getInt())),
            of(
                    Duration.class,
                    (out, time) -> out.putLong(time.getSeconds()).putInt(time.getNano()),
                    in -> Duration.ofSeconds(in.getLong(), in.getInt())),
            of(Period.class, (out, period) -> out.putString(period.toString()), in -> Period.parse(in.getString())),
            of(Year.class, (out, year) -> out.putInt(year.getValue()), in -> Year.of(in.getInt())),
            of(
                    YearMonth.class,
                    (out, month) -> out.putInt(month.getYear()).putInt(month.getMonthValue()),
                    in -> YearMonth.of(in.getInt(), in.getInt())),
            of(
                    MonthDay.class,
                    (out, day) -> out.putInt(day.getMonthValue()).putInt(day.getDayOfMonth()),
                    in -> MonthDay.of(in.getInt(), in.getInt())),
            of(LocalDate.class, (out, date) -> out.putLong(date.toEpochDay()), Scalar::getDate),
            of(LocalTime.class, (out, time) -> out.putLong(time.toNanoOfDay()), Scalar::getTime),
            of(LocalDateTime.class, Scalar::putDateTime, Scalar::getDateTime),
            of(ZoneOffset.class, (out, offset) -> out.putInt(offset.getTotalSeconds()), Scalar::getOffset),
            of(
                    ZoneId.of("UTC").getClass(),
                    (out, region) -> out.putString(region.getId()),
                    in -> ZoneId.of(in.getString())),
            of(
                    OffsetTime.class,
                    (out, time) -> out.putLong(time.toLocalTime().toNanoOfDay())
                            .putInt(time.getOffset().getTotalSeconds()),
                    in -> OffsetTime.of(getTime(in), getOffset(in))),
            of(
                    OffsetDateTime.class,
                    (out, time) -> putDateTime(out, time.toLocalDateTime())
                            .putInt(time.getOffset().getTotalSeconds()),
                    in -> OffsetDateTime.of(getDateTime(in), getOffset(in))),
            of(
                    ZonedDateTime.class,
                    (out, time) -> putDateTime(out, time.toLocalDateTime())
                            .putInt(time.getOffset().getTotalSeconds())
                            .putString(time.getZone().getId()),
                    in -> ZonedDateTime.ofInstant(getDateTime(in), getOffset(in), ZoneId.of(in.getString()))));

    private static <T> Scalar<T> of(
            Class<? extends T> type, BiConsumer<KeyBytes, T> writer, Function<KeyBytes, T> reader) {
        return new Scalar<>(type, writer, reader);
    }

    void write(KeyBytes out, Object value) {
        writer.accept(out, type.cast(value));
    }

    private static KeyBytes putDateTime(KeyBytes out, LocalDateTime time) {
        return out.putLong(time.toLocalDate().toEpochDay())
                .putLong(time.toLocalTime().toNanoOfDay());
    }

    private static LocalDateTime getDateTime(KeyBytes in) {
        return LocalDateTime.of(getDate(in), getTime(in));
    }

    private static LocalDate getDate(KeyBytes in) {
        return LocalDate.ofEpochDay(in.getLong());
    }

    private static LocalTime getTime(KeyBytes in) {
        return LocalTime.ofNanoOfDay(in.getLong());
    }

    private static ZoneOffset getOffset(KeyBytes in) {
        return ZoneOffset.ofTotalSeconds(in.getInt());
    }
}
