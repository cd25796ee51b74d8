package io.slabpool;

import static io.slabpool.Bytes.KIB;
import static io.slabpool.Bytes.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import io.slabpool.core.Preload;
import io.slabpool.os.Fences;
import java.io.IOException;
import java.lang.classfile.ClassFile;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.function.LongConsumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A pool outlives an error in one call. That call may lose the blocks that it was working on, and nothing else. */
@Timeout(value = 300, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ErrorsTest {

    private static final String NATIVE = "--enable-native-access=ALL-UNNAMED";

    @TempDir
    Path scratch;

    /** Runs in a {@link ScarceHeap}. */
    public static final class WithoutHeap implements LongConsumer {
        @Override
        public void accept(long seed) {
            Random random = new Random(seed);
            int errors = 0;
            for (int round = 0; round < 40; round++) {
                ApiProgram program = new ApiProgram(1000 * seed + round);
                for (int step = 0; step < 150; step++) {
                    ScarceHeap.runOutAfter(
                            random.nextInt(5) == 0 ? random.nextInt(1 << random.nextInt(8)) : Long.MAX_VALUE);
                    try {
                        program.step();
                    } catch (OutOfMemoryError _) {
                        errors++;
                        ScarceHeap.runOutAfter(Long.MAX_VALUE);
                        Invariants.checkAfterError(program.variable);
                        Invariants.checkAfterError(program.fixed);
                    }
                }
                ScarceHeap.runOutAfter(Long.MAX_VALUE);
                assertThatItGoesOn(program);
            }
            assertThat(errors).isGreaterThan(100);
        }
    }

    /** Runs in a JVM of its own, since it matters what has been compiled. */
    static final class WithoutStack {
        private static int overflows;

        public static void main(String[] args) throws Exception {
            ApiProgram warm = new ApiProgram(0); // links the test's own lambdas
            for (int step = 0; step < 3000; step++) {
                warm.step();
            }
            ApiProgram program = new ApiProgram(1);
            FutureTask<Object> deep = new FutureTask<>(() -> stepOnTheWayBack(program), true);
            Thread.ofPlatform().stackSize(192 * KIB).start(deep);
            deep.get();
            Invariants.checkAfterError(program.variable);
            Invariants.checkAfterError(program.fixed);
            new ApiProgram(2).step();
            program.variable.trim();
            program.variable.lease(1000).close();
            program.fixed.trim();
            System.out.println(overflows > 100 ? "survived" : "too few overflows: " + overflows);
        }

        /** Makes several calls at each depth, from the deepest up to where none overflows. */
        @SuppressWarnings("InfiniteRecursion")
        private static void stepOnTheWayBack(ApiProgram program) {
            try {
                stepOnTheWayBack(program);
            } catch (StackOverflowError overflow) {
                int before = overflows;
                for (int call = 0; call < 8; call++) {
                    try {
                        program.step();
                    } catch (StackOverflowError _) {
                        overflows++;
                    } catch (IllegalStateException | InvalidHandleException | AssertionError _) {
                        // The program's own record of its owners has been cut short.
                    }
                }
                if (overflows > before) {
                    throw overflow;
                }
            }
        }
    }

    static final class FullHeap {
        public static void main(String[] args) throws InterruptedException {
            VariablePool pool = VariablePool.builder("io")
                    .releaseDelay(Duration.ofMillis(50))
                    .build();
            pool.lease(MIB).close();
            Thread.sleep(1);
            Object[] hoard = null;
            for (int size = 1 << 16; size > 0; ) {
                try {
                    Object[] more = new Object[size];
                    more[0] = hoard;
                    hoard = more;
                } catch (OutOfMemoryError _) {
                    size /= 2;
                }
            }
            for (long start = System.nanoTime(); System.nanoTime() - start < 1_000_000_000; ) {
                Thread.onSpinWait();
            }
            hoard[0] = null;
            pool.lease(8 * MIB).close();
            while (pool.stats().committedBytes() > 0) {
                Thread.sleep(10);
            }
            System.out.println("released");
        }
    }

    /** Has the kernel refuse {@code membarrier} to this thread, as a sandbox may once a service has started. */
    @SuppressWarnings("restricted")
    static final class Sandboxed {
        public static void main(String[] args) throws Throwable {
            FixedPool pool = FixedPool.builder("nodes", 64).unattended().build();
            CountDownLatch cached = new CountDownLatch(1);
            Thread.ofPlatform().daemon().start(() -> {
                for (int round = 0; ; round++) {
                    pool.free(pool.allocate());
                    if (round == 1000) {
                        cached.countDown();
                    }
                }
            });
            cached.await();
            Fences.heavy();
            forbidMembarrier();
            for (int round = 0; round < 200; round++) {
                pool.trim();
            }
            System.out.println("trimmed");
        }

        private static void forbidMembarrier() throws Throwable {
            var word = ValueLayout.JAVA_LONG;
            var prctl = Linker.nativeLinker()
                    .downcallHandle(
                            Linker.nativeLinker().defaultLookup().findOrThrow("prctl"),
                            FunctionDescriptor.of(ValueLayout.JAVA_INT, word, word, word, word, word));
            long loadNumber = 0x20;
            long unlessMembarrierSkipOne = 324L << 32 | 1 << 24 | 0x15;
            long refuse = 0x50001L << 32 | 0x06;
            long allow = 0x7fff0000L << 32 | 0x06;
            MemorySegment filter =
                    Arena.global().allocateFrom(word, loadNumber, unlessMembarrierSkipOne, refuse, allow);
            MemorySegment program = Arena.global().allocateFrom(word, 4, filter.address());
            long noNewPrivileges = 38;
            long setSeccomp = 22;
            if ((int) prctl.invokeExact(noNewPrivileges, 1L, 0L, 0L, 0L) != 0
                    || (int) prctl.invokeExact(setSeccomp, 2L, program.address(), 0L, 0L) != 0) {
                throw new IllegalStateException("The filter was refused");
            }
        }
    }

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3, 4, 5, 6})
    void theWholeApiInAnyOrderKeepsEveryOwnersBytes(long seed) {
        ApiProgram program = new ApiProgram(seed);

        for (int step = 0; step < 10_000; step++) {
            program.step();
            if (step % 500 == 0) {
                program.check();
            }
        }

        assertThat(program.finish()).isZero();
        program.check();
    }

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3, 4})
    void theHeapMayRunOutAtAnyPlace(long seed) throws ReflectiveOperationException {
        Object test = new ScarceHeap()
                .loadClass(WithoutHeap.class.getName())
                .getConstructor()
                .newInstance();

        ((LongConsumer) test).accept(seed);
    }

    @ParameterizedTest
    @ValueSource(strings = {"-XX:TieredStopAtLevel=0", "-XX:TieredStopAtLevel=1", "-XX:TieredStopAtLevel=4"})
    void theStackMayRunOutAtAnyDepth(String compilers) throws Exception {
        assertThat(Jvm.runMain(scratch, WithoutStack.class, NATIVE, compilers)).contains("survived");
    }

    @Test
    void theHousekeeperOutlivesAFullHeap() throws Exception {
        assertThat(Jvm.runMain(scratch, FullHeap.class, NATIVE, "-Xmx16m", "-XX:+UseSerialGC"))
                .contains("released");
    }

    @Test
    @EnabledOnOs(value = OS.LINUX, architectures = "amd64", disabledReason = "It installs a seccomp filter")
    void aSandboxMayForbidMembarrierAfterStartup() throws Exception {
        assertThat(Jvm.runMain(scratch, Sandboxed.class, NATIVE)).contains("trimmed");
    }

    /** Runs in a {@link ScarceHeap}. */
    public static final class PinsWithoutHeap implements Runnable {
        @Override
        public void run() {
            try (VariablePool pool = VariablePool.builder("pins").unattended().build()) {
                Movable block = pool.movable(100);
                ScarceHeap.runOutAfter(0);
                try {
                    block.pin();
                } catch (OutOfMemoryError _) {
                    ScarceHeap.runOutAfter(Long.MAX_VALUE);
                }
                block.close();
                assertThat(pool.stats().liveBlocks() + pool.stats().openPins()).isZero();
            }
        }
    }

    @Test
    void aPinThatFindsNoHeapLeavesTheBlockUnpinned() throws ReflectiveOperationException {
        ((Runnable) new ScarceHeap()
                        .loadClass(PinsWithoutHeap.class.getName())
                        .getConstructor()
                        .newInstance())
                .run();
    }

    @Test
    void everyClassWithAnInitializerIsPreloaded() throws IOException {
        List<String> initialized = new ArrayList<>();
        try (Stream<Path> files = Files.walk(Jvm.ENGINE)) {
            for (Path file :
                    files.filter(path -> path.toString().endsWith(".class")).toList()) {
                var type = ClassFile.of().parse(file);
                if (type.methods().stream()
                        .anyMatch(method -> method.methodName().equalsString("<clinit>"))) {
                    initialized.add(type.thisClass()
                            .asInternalName()
                            .substring("io/slabpool/".length())
                            .replace('/', '.'));
                }
            }
        }

        // The arena's initializer warns if native access is denied, which concerns only those who use one.
        // The recorder's needs a module that the runtime may lack, and runs with the first pool if it is there.
        assertThat(initialized)
                .filteredOn(name -> !Preload.CLASSES.contains(name))
                .containsExactlyInAnyOrder("core.Preload", "PooledArena", "event.Recorder");
    }

    /** Whatever was lost, the rest of each pool can still be used and given back. */
    static void assertThatItGoesOn(ApiProgram program) {
        program.finish();
        for (Pool pool : List.of(program.variable, program.fixed)) {
            pool.trim();
            Invariants.checkAfterError(pool);
        }
        program.variable.lease(1000).close();
    }
}
