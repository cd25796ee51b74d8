package io.slabpool;

import static org.assertj.core.api.Assertions.assertThat;

import io.slabpool.os.Backoff;
import io.slabpool.os.PollingLock;
import io.slabpool.slab.Unplaced;
import java.nio.file.Path;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Steps that come halfway through a change must not need the heap, even the first time that a JVM runs them. */
class FullHeapTest {
    private static Object[] hoard;

    @ParameterizedTest
    @ValueSource(classes = {WaitForALock.class, SleepWithoutParking.class, EndAMove.class})
    void aStepThatMustNotFailNeedsNoHeap(Class<?> program, @TempDir Path scratch) throws Exception {
        assertThat(Jvm.runMain(
                        scratch,
                        program,
                        "--enable-native-access=ALL-UNNAMED",
                        "-Xmx16m",
                        "-XX:+UseSerialGC",
                        "-XX:-UseTLAB"))
                .contains("done");
    }

    private static void withoutHeap(Runnable step) {
        VariablePool.builder("first").unattended().build().close();
        for (int size = 1 << 16; size > 0; ) {
            try {
                Object[] more = new Object[size];
                more[0] = hoard;
                hoard = more;
            } catch (OutOfMemoryError _) {
                size /= 2;
            }
        }
        try {
            step.run();
        } finally {
            hoard = null;
        }
        System.out.println("done");
    }

    static final class WaitForALock {
        private static volatile boolean waiting;

        public static void main(String[] args) {
            PollingLock lock = new PollingLock();
            Thread waiter = Thread.currentThread();
            Thread.State asleep = Thread.State.TIMED_WAITING;
            lock.lock();
            Runnable unlockOnceItSleeps = () -> {
                while (waiter.getState() != asleep || !waiting) {
                    LockSupport.parkNanos(100_000);
                }
                lock.unlock();
            };
            Thread holder = Thread.ofPlatform().daemon().start(unlockOnceItSleeps);
            while (holder.getState() != asleep) { // by when it has loaded all that it needs
                Thread.onSpinWait();
            }
            withoutHeap(() -> {
                waiting = true;
                lock.lock();
            });
        }
    }

    /** An interrupted thread sleeps as a virtual one does. */
    static final class SleepWithoutParking {
        public static void main(String[] args) {
            Backoff.pause(0);
            Thread.currentThread().interrupt();
            withoutHeap(() -> Backoff.pause(1000));
        }
    }

    static final class EndAMove {
        public static void main(String[] args) {
            withoutHeap(Unplaced.beginAMove());
        }
    }
}
