package io.slabpool;

import static io.slabpool.Bytes.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.util.Properties;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a container makes of the kernel's files. */
class ContainerTest extends PoolTest {

    private static final long V1_UNLIMITED = 0x7FFFFFFFFFFFF000L;

    private CgroupFiles group;

    @BeforeEach
    void useDirectory(@TempDir Path directory) {
        group = new CgroupFiles(directory);
    }

    @Test
    void theLimitIsTheLowerOfHighAndMaxAndUseLeavesOutTheIdleFileCache() {
        group.limit(512 * MIB).use(300 * MIB).write("memory.stat", "active_file 7\ninactive_file " + 100 * MIB);
        Container container = group.container().build();
        assertThat(container.limitBytes()).isEqualTo(512 * MIB);
        assertThat(container.usedBytes()).hasValue(200 * MIB);

        group.write("memory.high", 400 * MIB);

        assertThat(container.limitBytes()).isEqualTo(400 * MIB);
        assertThat(warnings.containing("")).isEmpty();
    }

    @Test
    void anAncestorsLimitHoldsAndIsWeighedAgainstItsOwnUse() {
        group.limit(512 * MIB).use(500 * MIB);
        CgroupFiles middle = group.child("pod").limit(1).write("memory.max", "max");
        Container container =
                middle.child("app").write("cgroup.procs", 1).container().build();

        assertThat(container.limitBytes()).isEqualTo(512 * MIB);
        assertThat(container.usedBytes()).hasValue(500 * MIB);
    }

    @Test
    void aRoomierAncestorThatIsFullIsPressureToo() {
        group.limit(1024 * MIB).use(1000 * MIB);
        Container container =
                group.child("app").limit(512 * MIB).use(MIB).container().build();

        container.pressure.run(0);

        assertThat(container.limitBytes()).isEqualTo(512 * MIB);
        assertThat(container.isUnderPressure()).isTrue();
    }

    @Test
    void versionOneTellsOfAncestorsThatAreOutOfSight() {
        group.write("memory.limit_in_bytes", V1_UNLIMITED)
                .write("memory.usage_in_bytes", 300 * MIB)
                .write(
                        "memory.stat",
                        "inactive_file 1\nhierarchical_memory_limit " + V1_UNLIMITED + "\ntotal_inactive_file 0");
        Container container = group.container().build();
        assertThat(container.isLimited()).isFalse();

        group.write(
                "memory.stat",
                "inactive_file 1\nhierarchical_memory_limit " + 512 * MIB + "\ntotal_inactive_file " + MIB);

        assertThat(container.limitBytes()).isEqualTo(512 * MIB);
        assertThat(container.usedBytes()).hasValue(299 * MIB);
    }

    @Test
    void withNoLimitOrOneBeyondTheMachineItHasTheMachinesMemory() {
        Container container =
                group.limit(1).write("memory.max", "max").use(1).container().build();
        long machine = container.limitBytes();
        assertThat(machine).isBetween(256 * MIB, 1L << 50);
        assertThat(container.isLimited()).isFalse();

        group.limit(1L << 55);

        assertThat(container.limitBytes()).isEqualTo(machine);
    }

    @ParameterizedTest
    @CsvSource({
        "memory.max, lots",
        "memory.max, -1",
        "memory.max, 0",
        "memory.max, ''",
        "memory.high, 99999999999999999999",
        "memory.current, 1.5",
        "memory.current, -4",
        "memory.stat, inactive_file",
        "memory.stat, inactive_file x"
    })
    void anOddFileGetsOneWarningThatNamesItAndNoFailure(String file, String content) {
        Container container =
                group.limit(512 * MIB).use(MIB).write(file, content).container().build();
        VariablePool pool = open(VariablePool.builder("io").container(container));

        for (int look = 0; look < 3; look++) {
            container.pressure.run(look);
            assertThat(container.limitBytes()).isPositive();
            assertThat(container.usedBytes().orElse(0)).isBetween(0L, MIB);
        }

        pool.lease(100).close();
        assertThat(container.isUnderPressure()).isFalse();
        assertThat(warnings.containing("allocator.pressure.cgroup"))
                .singleElement()
                .asString()
                .contains(file);
    }

    @Test
    void aMissingDirectoryGetsOneWarningAndIsPickedUpOnceItIsThere() {
        CgroupFiles later = group.child("later");
        Container container = later.container().build();
        assertThat(container.isLimited()).isFalse();
        assertThat(container.usedBytes()).isEmpty();

        later.limit(512 * MIB);

        assertThat(container.limitBytes()).isEqualTo(512 * MIB);
        assertThat(warnings.containing("later")).hasSize(1);
    }

    @ParameterizedTest
    @CsvSource({"80%, 0.8", "0.75, 0.75", "' 12.5 % ', 0.125", "1, 1"})
    void aSystemPropertySetsTheThreshold(String typed, double share) {
        Properties properties = new Properties();
        properties.put("allocator.pressure.threshold", typed);

        assertThat(PressureProperties.read(properties).build().pressureThreshold())
                .isEqualTo(share);
    }

    @ParameterizedTest
    @CsvSource({"threshold, 90", "threshold, 0%", "threshold, 101%", "threshold, NaN", "enabled, maybe"})
    void aBadSystemPropertyIsNamed(String key, String typed) {
        Properties properties = new Properties();
        properties.put("allocator.pressure." + key, typed);

        assertThatThrownBy(() -> PressureProperties.read(properties))
                .isInstanceOf(InvalidSettingException.class)
                .hasMessageContaining("allocator.pressure." + key + " '" + typed + "'");
    }

    @ParameterizedTest
    @CsvSource({"1024, true", "64, false"})
    void aProgramWithoutSpringIsWarnedOfAPoolThatOutgrowsItsContainer(
            int mebibytes, boolean warned, @TempDir Path scratch) throws Exception {
        group.limit(512 * MIB).use(MIB);

        String printed = Jvm.runMain(
                scratch,
                OnePool.class,
                "--enable-native-access=ALL-UNNAMED",
                "-Xmx64m",
                "-Dmebibytes=" + mebibytes,
                "-Dallocator.pressure.cgroup=" + group.directory());

        assertThat(printed.contains("more than the 512MB of this container"))
                .as(printed)
                .isEqualTo(warned);
    }

    static final class OnePool {
        public static void main(String[] args) {
            VariablePool.builder("values")
                    .maxSize(Long.getLong("mebibytes") << 20)
                    .build()
                    .close();
        }
    }
}
