package io.slabpool;

import static io.slabpool.Threads.eventuallyAfterGc;
import static org.assertj.core.api.Assertions.assertThat;

import java.lang.ref.WeakReference;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.junit.jupiter.api.Test;

/** An application server redeploys the library while its own threads live on. */
class ClassLoaderTest {

    /** Loaded afresh, with the engine, by each loader. */
    public static final class Application implements Runnable {
        @Override
        public void run() {
            try (FixedPool fixed = FixedPool.builder("fixed", 64)
                            .leakDetection(LeakDetection.FULL)
                            .build();
                    VariablePool variable = VariablePool.builder("variable").build();
                    LocalCache cache = fixed.localCache();
                    Lease lease = variable.lease(100)) {
                cache.free(fixed.allocate());
                fixed.lease().close();
                lease.buffer().putLong(fixed.trim() + variable.stats().usedBytes());
            }
        }
    }

    @Test
    void theLoadersAreCollectedWhileTheWorkersSurvive() throws Exception {
        try (ExecutorService workers = Executors.newFixedThreadPool(2)) {
            List<WeakReference<ClassLoader>> loaders = new ArrayList<>();
            for (int deployment = 0; deployment < 20; deployment++) {
                loaders.add(workers.submit(ClassLoaderTest::deploy).get());
            }

            eventuallyAfterGc(() -> assertThat(loaders).allMatch(loader -> loader.refersTo(null)));
        }
    }

    private static WeakReference<ClassLoader> deploy() throws Exception {
        URL[] path = {Jvm.ENGINE.toUri().toURL(), Jvm.TESTS.toUri().toURL()};
        ClassLoader previous = Thread.currentThread().getContextClassLoader();
        try (URLClassLoader loader = new URLClassLoader(path, ClassLoader.getPlatformClassLoader())) {
            Thread.currentThread().setContextClassLoader(loader);
            loader.loadClass(Application.class.getName())
                    .asSubclass(Runnable.class)
                    .getConstructor()
                    .newInstance()
                    .run();
            return new WeakReference<>(loader);
        } finally {
            Thread.currentThread().setContextClassLoader(previous);
        }
    }
}
