package io.slabpool.spring.caching;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.slabpool.VariablePool;
import io.slabpool.spring.Jvm;
import java.lang.ref.WeakReference;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.Month;
import java.time.MonthDay;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.Period;
import java.time.Year;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.SimpleKey;

/** Every key works by {@code equals}, wherever it is kept. */
class KeysTest extends CacheFixture {

    record Tenant(String name, List<String> roles) {}

    enum Mood {
        CALM {},
        WILD {}
    }

    /** Writes far more keys than its heap could hold on to. */
    static final class Crowd {
        public static void main(String[] args) {
            var pool = VariablePool.builder("values")
                    .maxSize(Integer.parseInt(args[0]) * (long) MB)
                    .build();
            PoolCache cache = (PoolCache) Caches.managerOf(pool, _ -> CacheSettings.NONE, System::nanoTime)
                    .getCache("a");
            for (long key = 0; key < 1_000_000; key++) {
                cache.put(
                        args[1].equals("records") ? new Tenant("tenant " + key, List.of()) : new SimpleKey("a", key),
                        "");
            }
            System.out.println(entriesOf(cache) + " entries");
        }
    }

    KeysTest() {
        super(16 * MB);
    }

    /** Many are nearly the same, and some are equal. */
    @SuppressWarnings("JdkObsolete")
    static List<Object> everydayKeys() {
        ZonedDateTime twice = ZonedDateTime.of(2026, 10, 25, 2, 30, 0, 0, ZoneId.of("Europe/Paris"));
        return List.of(
                1,
                1L,
                (short) 1,
                (byte) 1,
                (char) 1,
                true,
                false,
                1f,
                1d,
                -1,
                -1L,
                (short) -1,
                (byte) -1,
                Integer.MIN_VALUE,
                0d,
                -0d,
                Double.NaN,
                Double.longBitsToDouble(0x7ff8000000000001L),
                Float.NaN,
                "",
                "1",
                "a",
                "?",
                "\ud83d",
                "\ud83e",
                "\u00e9",
                "\u0080",
                "x".repeat(127),
                "x".repeat(128),
                "x".repeat(60_000),
                BigInteger.ONE,
                BigInteger.TEN.pow(40).negate(),
                new BigDecimal("1.0"),
                new BigDecimal("1.00"),
                new BigDecimal("1.00") {},
                new BigDecimal("1E+5"),
                new UUID(1, 2),
                new UUID(2, 1),
                DayOfWeek.MONDAY,
                Month.JANUARY,
                Mood.CALM,
                Mood.WILD,
                Instant.MIN,
                Instant.EPOCH,
                Instant.ofEpochSecond(0, 1),
                Duration.ZERO,
                Duration.ofNanos(-1),
                Period.ofMonths(12),
                Period.ofYears(1),
                Period.of(-1, 0, Integer.MIN_VALUE),
                Year.of(-5),
                YearMonth.of(Year.MAX_VALUE, 2),
                MonthDay.of(2, 29),
                LocalDate.MIN,
                LocalDate.EPOCH,
                LocalTime.MAX,
                LocalDateTime.MAX,
                OffsetTime.MIN,
                OffsetDateTime.MAX,
                twice.toOffsetDateTime(),
                twice.toOffsetDateTime().withOffsetSameInstant(ZoneOffset.UTC),
                twice,
                twice.withLaterOffsetAtOverlap(),
                twice.withFixedOffsetZone(),
                ZoneOffset.UTC,
                ZoneId.of("UTC"),
                ZoneId.of("UTC+1"),
                ZoneOffset.ofHours(-1),
                SimpleKey.EMPTY,
                new SimpleKey(),
                new SimpleKey(1),
                new SimpleKey((Object) null),
                new SimpleKey("a", "bc"),
                new SimpleKey("ab", "c"),
                new SimpleKey(1, 2),
                new SimpleKey(1, 2) {},
                new SimpleKey(1, 2L),
                new SimpleKey(new SimpleKey(1), 2),
                new SimpleKey(new SimpleKey(1, 2)),
                new SimpleKey((Object) new String[] {"a"}),
                new SimpleKey((Object) new Object[] {"a"}),
                new SimpleKey(List.of("a")),
                new SimpleKey((Object) new byte[] {1}),
                new SimpleKey((Object) new byte[] {1}),
                new SimpleKey((Object) new Byte[] {1}),
                List.of(),
                List.of(1, 2),
                new ArrayList<>(List.of(1, 2)),
                new LinkedList<>(List.of(1, 2)),
                Arrays.asList(1, null),
                List.of(List.of(1), 2));
    }

    static List<Object> otherKeys() {
        List<Object> deep = List.of();
        for (int depth = 0; depth < 20; depth++) {
            deep = List.of(deep);
        }
        return List.of(
                new Object(),
                new Object(),
                new byte[1],
                new byte[1],
                List.of(new byte[1]),
                List.of(new byte[1]),
                new Tenant("a", List.of()),
                new Tenant("a", List.of()),
                new Tenant("Aa", List.of()),
                new Tenant("BB", List.of()),
                Set.of(1),
                Map.of(1, 2),
                new SimpleKey(1, Set.of(1)),
                new SimpleKey(1, Set.of(1)),
                new SimpleKey((Object) new int[] {1}),
                new SimpleKey((Object) new int[] {1}),
                "x".repeat(70_000),
                "x".repeat(70_000),
                new SimpleKey("x".repeat(40_000), "y".repeat(40_000)),
                deep,
                String.class);
    }

    @Test
    void keysShareAnEntryExactlyIfTheyAreEqual() {
        Map<Object, Integer> expected = new HashMap<>();
        List<Object> all =
                Stream.concat(everydayKeys().stream(), otherKeys().stream()).toList();

        for (int index = 0; index < all.size(); index++) {
            cache.put(all.get(index), index);
            expected.put(all.get(index), index);
        }

        assertThat(all)
                .allSatisfy(key -> assertThat(cache.get(key, Integer.class)).isEqualTo(expected.get(key)));
        assertThat(Set.copyOf(cache.keys().toList()).equals(expected.keySet())).isTrue();
        assertThat(entriesOf(cache)).isEqualTo(expected.size());
        assertThat(expected.keySet()).allMatch(cache::evictIfPresent);
        assertThat(liveBlocks()).isZero();
    }

    @Test
    void onlyTheOtherKeysStayOnTheHeap() {
        assertThat(everydayKeys())
                .allSatisfy(key -> assertThat(KeyCodec.encode(key)).isNotNull());
        assertThat(otherKeys())
                .allSatisfy(key -> assertThat(KeyCodec.encode(key)).isNull());
    }

    @Test
    void aKeyOnTheHeapCountsForWhatItHolds() {
        PoolCache limited = cacheWith(Caches.ofBytes(MB));

        for (int key = 0; key < 1000; key++) {
            limited.put(
                    new Tenant(
                            "tenant" + key,
                            Stream.generate(() -> "r".repeat(1000)).limit(50).toList()),
                    true);
        }

        assertThat(entriesOf(limited)).isBetween(15L, 20L);
    }

    static Stream<Consumer<KeysTest>> endings() {
        return Stream.of(test -> test.cacheNamed("limited0").clear(), test -> test.pass(Duration.ofHours(1)), test -> {
            for (int key = 0; key < 20_000; key++) {
                test.cacheNamed("limited0").get(key, () -> new byte[KB]);
                test.cacheNamed("limited0").get(key);
            }
        });
    }

    @ParameterizedTest(name = "ending {index}")
    @MethodSource("endings")
    void keysThatWereChangedGoWithTheirEntries(Consumer<KeysTest> ending) {
        Cache expiring = cacheWith(Caches.ofBytes(MB).orElse(Caches.expiring(Duration.ofMinutes(1), null)));
        List<WeakReference<Object>> keys = new ArrayList<>();
        for (int number = 0; number < 500; number++) {
            List<Object> key = new ArrayList<>(List.of(number % 2 == 0 ? number : Set.of(number)));
            expiring.put(key, new byte[KB]);
            expiring.get(key, () -> "unused");
            key.clear();
            keys.add(new WeakReference<>(key));
        }

        ending.accept(this);

        await().atMost(Duration.ofSeconds(30)).until(() -> {
            System.gc();
            return keys.stream().allMatch(key -> key.refersTo(null));
        });
    }

    @Test
    void everydayKeysNeedNoHeapAndOtherKeysAtMostAQuarterOfIt() throws Exception {
        assertThat(Jvm.java(Jvm.CLASS_PATH, Map.of(), "-Xmx16m", Crowd.class.getName(), "128", "simple"))
                .contains("1000000 entries");
        assertThat(Jvm.java(Jvm.CLASS_PATH, Map.of(), "-Xmx48m", Crowd.class.getName(), "128", "records"))
                .containsPattern("\\b\\d{5} entries")
                .containsOnlyOnce("a quarter of it");
    }
}
