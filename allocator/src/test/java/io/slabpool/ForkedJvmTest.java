package io.slabpool;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** The engine under other JVM options than the tests' own. */
class ForkedJvmTest {

    private static final String NATIVE_ACCESS = "--enable-native-access=ALL-UNNAMED";
    private static final String DENY = "--illegal-native-access=deny";

    @TempDir
    Path scratch;

    static final class Burst {
        static void main() {
            try (VariablePool pool =
                    VariablePool.builder("io").maxSize(8L << 20).build()) {
                long small = pool.allocate(100);
                try (Lease lease = pool.lease(1 << 20)) {
                    lease.buffer().putLong(42);
                }
                pool.free(small);
                System.out.println(pool.stats().backEnd() + " released anything: " + (pool.trim() > 0));
            } catch (IllegalStateException refused) {
                System.out.println(refused.getMessage());
            }
        }
    }

    static final class ThreadCount {
        static void main() {
            int before = Thread.getAllStackTraces().size();
            for (int round = 0; round < 2; round++) {
                Pool first = FixedPool.builder("first", 64).build();
                Pool second = VariablePool.builder("second").build();
                first.close();
                System.out.print(Thread.getAllStackTraces().size() - before);
                second.close();
                System.out.print(Thread.getAllStackTraces().size() - before);
            }
            FixedPool.builder("never closed", 64).build();
        }
    }

    static final class BuildAndClose {
        static void main() {
            for (int round = 0; round < 60; round++) {
                try (VariablePool pool = VariablePool.builder("brief").build()) {
                    pool.free(pool.allocate(100));
                }
            }
            System.out.println("built them all");
        }
    }

    /** The only carrier is taken by a thread that never yields, while another has been woken at the limit. */
    static final class StalledWaiter {
        static void main() throws InterruptedException {
            FixedPool pool = FixedPool.builder("stalled", 4096)
                    .maxSize(4 << 20)
                    .releaseDelay(Duration.ofMillis(20))
                    .build();
            List<Long> handles = Stream.generate(pool::allocate).limit(1024).toList();
            Thread.startVirtualThread(new FutureTask<>(() -> pool.allocate(Duration.ofDays(1))));
            while (pool.stats().pending() == 0) {
                Thread.sleep(1);
            }
            CountDownLatch hogging = new CountDownLatch(1);
            Thread.startVirtualThread(() -> {
                hogging.countDown();
                while (true) {
                    Thread.onSpinWait();
                }
            });
            hogging.await();
            handles.forEach(pool::free);
            while (pool.stats().committedBytes() > 4096) {
                Thread.sleep(1);
            }
            System.out.println("released");
        }
    }

    private static List<String> warningsIn(String output) {
        return output.lines().filter(line -> line.startsWith("WARNING")).toList();
    }

    @Test
    void withNativeAccessThereIsNoWarning() throws Exception {
        String output = Jvm.runMain(scratch, Burst.class, NATIVE_ACCESS, DENY, "-XX:MaxDirectMemorySize=1m");

        assertThat(output).contains(Platform.NATIVE_BACK_END + " released anything: true");
        assertThat(warningsIn(output)).isEmpty();
    }

    @Test
    void whereNativeAccessIsDeniedOneWarningSaysWhatIsLostAndHowToGetItBack() throws Exception {
        String output = Jvm.runMain(scratch, Burst.class, DENY);

        assertThat(output).contains("arena released anything: false");
        assertThat(warningsIn(output)).singleElement().asString().contains("'io'", "never release", NATIVE_ACCESS);
    }

    @Test
    void anUnknownOperatingSystemGetsTheFallbackToo() throws Exception {
        String output = Jvm.runMain(scratch, Burst.class, NATIVE_ACCESS, "-Dos.name=Plan 9");

        assertThat(output).contains("arena released anything: false");
        assertThat(warningsIn(output)).singleElement().asString().contains("Plan 9");
    }

    @Test
    void aFallbackThatDoesNotFitSaysWhatToChange() throws Exception {
        assertThat(Jvm.runMain(scratch, Burst.class, DENY, "-XX:MaxDirectMemorySize=1m"))
                .contains("'io' could not reserve", "max-size", "MaxDirectMemorySize", NATIVE_ACCESS);
    }

    @Test
    void oneThreadServesAllPoolsEndsWithTheLastAndNeverHoldsUpExit() throws Exception {
        assertThat(Jvm.runMain(scratch, ThreadCount.class, NATIVE_ACCESS)).endsWith("1010");
    }

    @Test
    @EnabledOnOs(value = OS.LINUX, disabledReason = "It needs ulimit -v")
    void underALimitOnAddressesClosedPoolsMakeRoomForNewOnes() throws Exception {
        String output = Jvm.runMain(
                scratch,
                List.of("sh", "-c", "export MALLOC_ARENA_MAX=2; ulimit -v 4000000; exec \"$@\"", "sh"),
                BuildAndClose.class,
                NATIVE_ACCESS,
                "-Xms256m",
                "-Xmx256m",
                "-XX:+UseSerialGC",
                "-XX:CompressedClassSpaceSize=64m");

        assertThat(output).contains("built them all");
    }

    @Test
    void aVirtualThreadThatGetsNoCarrierDoesNotHoldUpTheHousekeeper() throws Exception {
        assertThat(Jvm.runMain(
                        scratch, StalledWaiter.class, NATIVE_ACCESS, "-Djdk.virtualThreadScheduler.parallelism=1"))
                .contains("released");
    }

    @Test
    void aModuleCanUseItWithNothingElseOnTheModulePath() throws Exception {
        Path descriptor =
                Files.writeString(scratch.resolve("module-info.java"), "module app { requires io.slabpool; }");
        Path main = Files.writeString(scratch.resolve("Main.java"), """
                package app;

                public class Main {
                    public static void main(String[] args) {
                        try (var pool = io.slabpool.FixedPool.builder("nodes", 64).maxSize(1 << 20).build()) {
                            pool.free(pool.allocate());
                            System.out.println("back end " + pool.stats().backEnd());
                        }
                    }
                }
                """);
        Path app = scratch.resolve("app");
        assertThat(Jvm.compile(
                        "-p", Jvm.ENGINE.toString(), "-d", app.toString(), descriptor.toString(), main.toString()))
                .isEmpty();
        String path = Jvm.ENGINE + File.pathSeparator + app;
        String flag = "--enable-native-access=io.slabpool";

        assertThat(Jvm.run(scratch, List.of(DENY, flag, "-p", path, "-m", "app/app.Main")))
                .contains("back end " + Platform.NATIVE_BACK_END)
                .doesNotContain("WARNING");
        assertThat(Jvm.run(scratch, List.of(DENY, "-p", path, "-m", "app/app.Main")))
                .contains("back end arena", flag);
    }
}
