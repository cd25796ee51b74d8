package io.slabpool;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** By default the JVM allows as much direct memory as heap, which is less than two preallocated pools would take. */
class SmallHeapTest {

    static final class TwoDefaultPools {
        static void main() {
            try (VariablePool first = VariablePool.builder("first").build();
                    VariablePool second = VariablePool.builder("second").build()) {
                for (VariablePool pool : new VariablePool[] {first, second}) {
                    long before = pool.stats().committedBytes();
                    pool.lease(1 << 20).close();
                    System.out.println(pool.stats().backEnd() + " took " + before + " and released " + pool.trim());
                }
            }
        }
    }

    @Test
    void twoDefaultPoolsBuildAndTakeMemoryAsTheyAreUsed(@TempDir Path scratch) throws Exception {
        String expected = Platform.NATIVE_BACK_END + " took 0 and released " + (1 << 20);

        String output = Jvm.runMain(scratch, TwoDefaultPools.class, "--enable-native-access=ALL-UNNAMED", "-Xmx512m");

        assertThat(output.lines()).containsExactly(expected, expected);
    }
}
