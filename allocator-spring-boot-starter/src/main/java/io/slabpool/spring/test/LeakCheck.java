package io.slabpool.spring.test;

import io.slabpool.LeakDetection;
import io.slabpool.Pool;
import java.lang.reflect.Method;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.BeforeTestExecutionCallback;
import org.junit.jupiter.api.extension.ExtensionConfigurationException;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.InvocationInterceptor;
import org.junit.jupiter.api.extension.ReflectiveInvocationContext;
import org.junit.platform.commons.support.AnnotationSupport;
import org.junit.platform.commons.support.HierarchyTraversalMode;
import org.junit.platform.commons.support.ReflectionSupport;

/**
 * A JUnit extension that fails a test after which a pool has more live blocks than it had before. It counts before the
 * {@code @BeforeEach} methods and after the {@code @AfterEach} methods, and waits up to two seconds for blocks to come
 * back. Only the number is compared, so a test that frees an older block and leaks a new one passes.
 *
 * <p>It checks the pools in the test's fields, the pools of a Spring test's context, and those given to {@link #watch}.
 * Register it with {@link CheckLeaks}, or in a {@code @RegisterExtension} field. Tests that share a pool must not run
 * in parallel.
 */
public final class LeakCheck
        implements BeforeEachCallback, InvocationInterceptor, BeforeTestExecutionCallback, AfterEachCallback {

    /** A server may free a request's blocks a moment after the client has its answer. */
    private static final Duration GRACE = Duration.ofSeconds(2);

    private static final Duration POLL = Duration.ofMillis(10);

    /** The first counts of the tests under way, by the thread that JUnit runs each on. */
    private final Map<Thread, Map<Pool, Long>> running = new ConcurrentHashMap<>();

    /** Makes a check that finds its pools when a test starts. */
    public LeakCheck() {}

    /**
     * Checks one more pool at the end of the running test, and returns it. Any thread may call this, unless tests that
     * share this extension run in parallel.
     */
    public <P extends Pool> P watch(P pool) {
        List<Map<Pool, Long>> tests = List.copyOf(running.values());
        (tests.size() == 1 ? tests.getFirst() : firstCounts()).putIfAbsent(pool, liveBlocks(pool));
        return pool;
    }

    @Override
    public void beforeEach(ExtensionContext test) {
        count(Stream.concat(poolsInFields(test), SpringPools.of(test)));
    }

    // Spring's own callback may come after ours, and replace the context. So look again before the test's code runs.

    @Override
    public void interceptBeforeEachMethod(
            Invocation<@Nullable Void> method, ReflectiveInvocationContext<Method> call, ExtensionContext test)
            throws Throwable {
        count(SpringPools.of(test));
        method.proceed();
    }

    @Override
    public void beforeTestExecution(ExtensionContext test) {
        count(SpringPools.of(test));
    }

    private void count(Stream<Pool> pools) {
        Map<Pool, Long> counts = firstCounts();
        pools.forEach(pool -> counts.putIfAbsent(pool, liveBlocks(pool)));
    }

    private Map<Pool, Long> firstCounts() {
        return running.computeIfAbsent(
                Thread.currentThread(), _ -> Collections.synchronizedMap(new IdentityHashMap<>()));
    }

    @Override
    public void afterEach(ExtensionContext test) throws InterruptedException {
        Map<Pool, Long> before = firstCounts();
        running.remove(Thread.currentThread());
        poolsInFields(test).forEach(pool -> before.putIfAbsent(pool, 0L));
        List<CheckLeaks> annotations = classesOf(test)
                .flatMap(type -> AnnotationSupport.findAnnotation(type, CheckLeaks.class).stream())
                .toList();
        if (before.isEmpty() && !annotations.isEmpty()) {
            throw new ExtensionConfigurationException("@CheckLeaks found no pool to check. Keep the pool in a field of"
                    + " the test, or give a Spring slice test its pools with @AutoConfigurePools.");
        }
        List<String> ignored =
                annotations.stream().flatMap(check -> Stream.of(check.ignore())).toList();
        List<Pool> leaking = new ArrayList<>(before.keySet());
        leaking.removeIf(pool -> liveBlocks(pool) <= before.getOrDefault(pool, 0L) || ignored.contains(pool.name()));
        for (long polls = GRACE.dividedBy(POLL); polls > 0 && !leaking.isEmpty(); polls--) {
            Thread.sleep(POLL);
            leaking.removeIf(pool -> liveBlocks(pool) <= before.getOrDefault(pool, 0L));
        }
        if (!leaking.isEmpty()) {
            throw new AssertionError(leaking.stream()
                    .map(pool -> describe(pool, before.getOrDefault(pool, 0L)))
                    .sorted()
                    .collect(Collectors.joining("\n\n")));
        }
    }

    /** Returns the test's class and, for a {@code @Nested} one, those around it. */
    static Stream<Class<?>> classesOf(ExtensionContext test) {
        return test.getRequiredTestInstances().getAllInstances().stream().map(Object::getClass);
    }

    private static Stream<Pool> poolsInFields(ExtensionContext test) {
        return test.getRequiredTestInstances().getAllInstances().stream()
                .flatMap(instance -> ReflectionSupport.streamFields(
                                instance.getClass(),
                                field -> Pool.class.isAssignableFrom(field.getType()),
                                HierarchyTraversalMode.TOP_DOWN)
                        .flatMap(field -> ReflectionSupport.tryToReadFieldValue(field, instance).toOptional().stream()))
                .map(Pool.class::cast);
    }

    private static long liveBlocks(Pool pool) {
        return pool.stats() == null ? 0 : pool.stats().liveBlocks(); // a mock has no statistics
    }

    private static String describe(Pool pool, long before) {
        long left = liveBlocks(pool) - before;
        boolean hasSites = pool.stats().leakDetection() == LeakDetection.FULL;
        return "The test left " + left + (left == 1 ? " block" : " blocks") + " live in pool '" + pool.name() + "'"
                + (before > 0 ? ", besides " + before + " from before it began.\n" : ".\n")
                + (hasSites
                        ? pool.describeLiveBlocks()
                        : "To see where blocks were allocated, set the pool's leak-detection to full.");
    }
}
