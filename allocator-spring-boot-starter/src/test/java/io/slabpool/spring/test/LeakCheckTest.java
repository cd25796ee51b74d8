package io.slabpool.spring.test;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.platform.engine.discovery.DiscoverySelectors.selectClass;
import static org.mockito.Mockito.mock;

import io.slabpool.FixedPool;
import io.slabpool.LeakDetection;
import io.slabpool.Lease;
import io.slabpool.VariablePool;
import io.slabpool.spring.Jvm;
import io.slabpool.spring.PoolRegistry;
import java.io.File;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ConditionEvaluationResult;
import org.junit.jupiter.api.extension.ExecutionCondition;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.platform.engine.TestExecutionResult;
import org.junit.platform.testkit.engine.EngineTestKit;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.context.annotation.Configuration;
import org.springframework.test.annotation.DirtiesContext;

class LeakCheckTest {

    private static final String PASSED = "passed";

    /** Some samples fail on purpose, so they run only when a test here runs them. */
    @ExtendWith(OnlyFromHere.class)
    abstract static class Sample {}

    static class OnlyFromHere implements ExecutionCondition {
        @Override
        public ConditionEvaluationResult evaluateExecutionCondition(ExtensionContext context) {
            return context.getConfigurationParameter("sample").isPresent()
                    ? ConditionEvaluationResult.enabled("run by LeakCheckTest")
                    : ConditionEvaluationResult.disabled("a sample for LeakCheckTest");
        }
    }

    @CheckLeaks(ignore = "kept")
    static class Plain extends Sample {
        @AutoClose
        static final FixedPool kept = FixedPool.builder("kept", 8).build();

        @AutoClose
        final VariablePool io =
                VariablePool.builder("io").leakDetection(LeakDetection.FULL).build();

        final long fixture = io.allocate(1);
        Lease closedAfterwards;

        @BeforeEach
        void open() {
            closedAfterwards = io.lease(1);
        }

        @AfterEach
        void close() {
            closedAfterwards.close();
        }

        @Test
        void tidy() {
            io.free(io.allocate(100));
            kept.allocate();
        }

        @Test
        void freesAMomentLater() {
            long handle = io.allocate(100);
            CompletableFuture.delayedExecutor(20, TimeUnit.MILLISECONDS).execute(() -> io.free(handle));
        }

        @Nested
        class Inner {
            @Test
            void forgets() {
                io.allocate(100);
                io.allocate(1 << 20);
            }
        }
    }

    @Test
    void aPlainTestFailsOnlyForTheBlocksThatItLeaves() {
        Map<String, String> outcomes = run(Plain.class);

        assertThat(outcomes).containsEntry("tidy", PASSED).containsEntry("freesAMomentLater", PASSED);
        assertThat(outcomes.get("forgets"))
                .contains("left 2 blocks live in pool 'io', besides 1", "Inner.forgets(LeakCheckTest.java:");
    }

    @Configuration(proxyBeanMethods = false)
    static class Empty {}

    @SpringBootTest(classes = Empty.class, properties = "allocator.pools.io.max-size=4MB")
    @AutoConfigurePools
    @CheckLeaks
    @DirtiesContext(classMode = DirtiesContext.ClassMode.AFTER_EACH_TEST_METHOD)
    static class WithSpring extends Sample {
        @Test
        void tidy(@Autowired PoolRegistry pools) {
            pools.get("io", VariablePool.class).lease(100).close();
        }

        @Test
        void forgets(@Autowired PoolRegistry pools) {
            pools.get("io", VariablePool.class).allocate(100);
        }
    }

    @Test
    void aSpringTestHasItsContextsPoolsCheckedWithTheirSites() {
        Map<String, String> outcomes = run(WithSpring.class);

        assertThat(outcomes).containsEntry("tidy", PASSED);
        assertThat(outcomes.get("forgets"))
                .contains("left 1 block live in pool 'io'.", "WithSpring.forgets(LeakCheckTest.java:");
    }

    /**
     * In this order of annotations, Spring replaces the context after the check has first looked at it. The last one
     * stays cached with its leak, so its size differs from that of every other sample.
     */
    @CheckLeaks
    @SpringBootTest(classes = Empty.class, properties = "allocator.pools.io.max-size=5MB")
    @AutoConfigurePools
    @DirtiesContext(classMode = DirtiesContext.ClassMode.BEFORE_EACH_TEST_METHOD)
    static class WithANewContext extends Sample {
        @Test
        void forgets(@Autowired PoolRegistry pools) {
            pools.get("io", VariablePool.class).allocate(100);
        }

        @Nested
        class Inner {
            @BeforeEach
            void forget(@Autowired PoolRegistry pools) {
                pools.get("io", VariablePool.class).allocate(100);
            }

            @Test
            void afterAFixtureThatForgets() {}
        }
    }

    @Test
    void aContextThatReplacesAnotherBeforeTheTestIsChecked() {
        assertThat(run(WithANewContext.class).values())
                .hasSize(2)
                .allSatisfy(outcome -> assertThat(outcome).contains("left 1 block live in pool 'io'"));
    }

    static class Registered extends Sample {
        @RegisterExtension
        final LeakCheck leaks = new LeakCheck();

        FixedPool assignedLate;

        @Test
        void local() {
            try (FixedPool pool = leaks.watch(FixedPool.builder("local", 8).build())) {
                pool.allocate();
            }
        }

        @Test
        @Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
        void onAnotherThread() {
            try (FixedPool pool = leaks.watch(FixedPool.builder("local", 8).build())) {
                pool.allocate();
            }
        }

        @Test
        void late() {
            try (FixedPool pool = FixedPool.builder("late", 8).build()) {
                assignedLate = pool;
                pool.allocate();
            }
        }

        @Test
        void mocked() {
            assignedLate = mock(FixedPool.class);
        }
    }

    @Test
    void aPoolMadeDuringTheTestIsCheckedEvenOnceClosed() {
        Map<String, String> outcomes = run(Registered.class);

        assertThat(outcomes.get("local")).contains("1 block live in pool 'local'", "leak-detection to full");
        assertThat(outcomes.get("onAnotherThread")).contains("1 block live in pool 'local'");
        assertThat(outcomes.get("late")).contains("1 block live in pool 'late'");
        assertThat(outcomes).containsEntry("mocked", PASSED);
    }

    @CheckLeaks
    static class WithoutAPool extends Sample {
        @Test
        void any() {}
    }

    @Test
    void aCheckThatFindsNoPoolDoesNotPass() {
        assertThat(run(WithoutAPool.class).get("any")).contains("found no pool to check");
    }

    @Test
    void aPlainTestNeedsNoSpringOnItsClassPath() throws Exception {
        List<String> classPath = Jvm.CLASS_PATH.stream()
                .filter(entry -> !new File(entry).getName().startsWith("spring-"))
                .toList();

        assertThat(Jvm.java(classPath, Map.of(), Launcher.class.getName())).contains("tidy=passed", "left 2 blocks");
    }

    static final class Launcher {
        static void main() {
            System.out.println(run(Plain.class));
        }
    }

    /** Returns the message of each test's failure, by the test's name. */
    private static Map<String, String> run(Class<? extends Sample> sample) {
        Map<String, String> outcomes = new TreeMap<>();
        EngineTestKit.engine("junit-jupiter")
                .configurationParameter("sample", "true")
                .selectors(selectClass(sample))
                .execute()
                .testEvents()
                .finished()
                .stream()
                .forEach(event -> outcomes.put(
                        event.getTestDescriptor().getDisplayName().replaceFirst("\\(.*", ""),
                        event.getRequiredPayload(TestExecutionResult.class)
                                .getThrowable()
                                .map(Throwable::getMessage)
                                .orElse(PASSED)));
        return outcomes;
    }
}
