package io.slabpool;

import static io.slabpool.Bytes.GIB;
import static io.slabpool.Bytes.KIB;
import static io.slabpool.Bytes.MIB;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import java.lang.foreign.MemoryLayout;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Defaults, and what a bad setting is told. */
class BuilderTest extends PoolTest {

    private static FixedPool.Builder fixed() {
        return FixedPool.builder("orders", 64);
    }

    @ParameterizedTest
    @EnumSource(names = {"FIXED_HANDLES", "VARIABLE_HANDLES"})
    void theDefaultsAreTheDocumentedOnes(AccessPath path) {
        Pool pool = track(path.builder("orders", 64).build());

        PoolStats stats = pool.stats();
        assertThat(pool.name()).isEqualTo("orders");
        assertThat(stats.alignment()).isEqualTo(8);
        assertThat(stats.maxBytes()).isEqualTo(256 * MIB);
        assertThat(Long.bitCount(stats.slabSize())).isOne();
        assertThat(stats.cacheSize()).isEqualTo(256);
        assertThat(stats.releaseDelay()).isEqualTo(Duration.ofSeconds(10));
        assertThat(stats.wipeOnFree()).isFalse();
        assertThat(stats.leakDetection()).isEqualTo(LeakDetection.SAMPLED);
        assertThat(List.of(stats.cacheOccupancy(), stats.slabVacancy()))
                .as("ratios of nothing")
                .containsOnly(0.0);
    }

    @Test
    void everySettingShowsInTheStatistics() {
        PoolStats stats = open(FixedPool.builder("orders", 100)
                        .alignment(32)
                        .maxSize(3 * MIB)
                        .slabSize(128 * KIB)
                        .cacheSize(77)
                        .releaseDelay(Duration.ofMillis(1500))
                        .wipeOnFree(true)
                        .leakDetection(LeakDetection.OFF))
                .stats();

        assertThat(List.of(stats.slotSize(), stats.alignment(), stats.maxBytes(), stats.slabSize()))
                .containsExactly(100L, 32L, 3 * MIB, 128 * KIB);
        assertThat(stats.cacheSize()).isEqualTo(77);
        assertThat(stats.releaseDelay()).hasMillis(1500);
        assertThat(stats.wipeOnFree()).isTrue();
        assertThat(stats.leakDetection()).isEqualTo(LeakDetection.OFF);
    }

    @Test
    void largeSlotsGetASmallerCacheUnlessOneIsAskedFor() {
        assertThat(open(FixedPool.builder("big", MIB)).stats().cacheSize()).isBetween(1, 16);
        assertThat(open(FixedPool.builder("big", MIB).cacheSize(100)).stats().cacheSize())
                .isEqualTo(100);
    }

    @Test
    void aLayoutGivesTheSizeAndAtLeastItsAlignment() {
        MemoryLayout node = MemoryLayout.structLayout(JAVA_LONG, JAVA_INT).withByteAlignment(128);
        FixedPool pool = open(FixedPool.builder("nodes", node).alignment(4));

        assertThat(repeat(10, pool::allocate).stream().map(pool::segment))
                .allMatch(block -> block.byteSize() == 12 && block.address() % 128 == 0);
    }

    @Test
    void theLongestReleaseDelayMeansNever() {
        FixedPool pool =
                open(fixed().releaseDelay(Duration.ofSeconds(Long.MAX_VALUE)).unattended());
        pool.free(pool.allocate());

        new ManualClock(pool).advance(Duration.ofDays(3650));

        assertThat(pool.stats().releasedBytes()).isZero();
    }

    static Stream<Arguments> badSettings() {
        return Stream.of(
                bad("name", "' '", "visible", () -> VariablePool.builder(" ")),
                bad("slot-size", "0", "1 byte to", () -> FixedPool.builder("orders", 0)),
                bad("slot-size", "-1", "1 byte to", () -> FixedPool.builder("orders", -1)),
                bad("slot-size", "0", "1 byte to", () -> FixedPool.builder("orders", MemoryLayout.structLayout())),
                bad(
                        "slot-size",
                        "64",
                        "max-size (63 bytes)",
                        () -> fixed().maxSize(63).build()),
                bad("alignment", "24", "power of two", () -> fixed().alignment(24)),
                bad("alignment", "0", "power of two", () -> fixed().alignment(0)),
                bad("alignment", "-9223372036854775808", "power of two", () -> fixed().alignment(Long.MIN_VALUE)),
                bad("max-size", "0", "1TB", () -> fixed().maxSize(0)),
                bad(
                        "max-size",
                        "1099511627777",
                        "1TB",
                        () -> VariablePool.builder("io").maxSize(1024 * GIB + 1)),
                bad("slab-size", "100000", "power of two", () -> fixed().slabSize(100_000)),
                bad("slab-size", "512", "from 4096", () -> fixed().slabSize(512)),
                bad(
                        "slab-size",
                        "65536",
                        "from 131072",
                        () -> FixedPool.builder("orders", 65_537)
                                .slabSize(65_536)
                                .build()),
                bad(
                        "slab-size",
                        "2097152",
                        "to 1048576",
                        () -> fixed().maxSize(MIB).slabSize(2 * MIB).build()),
                bad("cache-size", "-1", "0 or more", () -> fixed().cacheSize(-1)),
                bad("release-delay", "PT-1S", "zero or longer", () -> fixed().releaseDelay(Duration.ofSeconds(-1))));
    }

    private static Arguments bad(String setting, String value, String range, ThrowingCallable attempt) {
        return arguments(setting, value, range, attempt);
    }

    @ParameterizedTest(name = "{0} {1}")
    @MethodSource("badSettings")
    void aBadValueIsRefusedWithTheSettingTheValueAndTheValidRange(
            String setting, String value, String range, ThrowingCallable attempt) {
        assertThatThrownBy(attempt).isInstanceOfSatisfying(InvalidSettingException.class, refusal -> {
            assertThat(refusal.setting()).isEqualTo(setting);
            assertThat(refusal.validRange()).contains(range);
            assertThat(refusal).hasMessageContainingAll(setting + " " + value, range);
        });
    }

    @Test
    void aBadValueChangesNothingInARunningPool() {
        FixedPool pool = open(fixed());

        assertThatThrownBy(() -> pool.setCacheSize(-1)).isInstanceOf(InvalidSettingException.class);
        assertThatThrownBy(() -> pool.setReleaseDelay(Duration.ofNanos(-1)))
                .isInstanceOf(InvalidSettingException.class);

        assertThat(pool.stats().cacheSize()).isEqualTo(256);
        assertThat(pool.stats().releaseDelay()).isEqualTo(DELAY);
    }

    @Test
    void aNullIsRefusedByName() {
        FixedPool pool = open(fixed());

        assertThatNullPointerException()
                .isThrownBy(() -> VariablePool.builder(null))
                .withMessage("name");
        assertThatNullPointerException()
                .isThrownBy(() -> fixed().releaseDelay(null))
                .withMessage("release-delay");
        assertThatNullPointerException()
                .isThrownBy(() -> fixed().leakDetection(null))
                .withMessage("leak-detection");
        assertThatNullPointerException().isThrownBy(() -> pool.allocate(null)).withMessage("timeout");
        assertThat(pool.stats().liveBlocks()).isZero();
    }
}
