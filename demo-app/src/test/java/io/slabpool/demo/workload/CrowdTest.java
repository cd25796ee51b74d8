package io.slabpool.demo.workload;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.slabpool.VariablePool;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class CrowdTest {

    private static final int THREADS = 200;

    private final VariablePool pool =
            VariablePool.builder("io").maxSize(1L << 30).build();
    private final List<Thread> threads = new CopyOnWriteArrayList<>();
    private final Stamps stamps = new Stamps();
    private final Crowd crowd =
            new Crowd(new TransferSource(pool), stamps, this::newThread, THREADS, new SplittableRandom(1));

    @AfterEach
    void close() {
        crowd.dismiss();
        pool.close();
    }

    @Test
    void eachThreadHoldsOneBufferAtATime() {
        crowd.step(Phase.CROWD, 0.5);
        crowd.step(Phase.CROWD, 1);

        assertThat(threads).hasSize(THREADS);
        assertThat(pool.stats().liveBlocks()).isEqualTo(THREADS);
        assertThat(stamps.blocksChecked()).isEqualTo(THREADS);
    }

    @Test
    void theNextPhaseFreesTheBuffersAndEndsTheThreads() {
        crowd.step(Phase.CROWD, 1);

        crowd.step(Phase.STEADY, 0.1);

        assertThat(pool.stats().liveBlocks()).isZero();
        await().until(() -> threads.stream().noneMatch(Thread::isAlive));
    }

    @Test
    void aLostStampIsAFailure() {
        try (VariablePool small = VariablePool.builder("small").maxSize(1 << 20).build()) {
            Crowd one = new Crowd(new TransferSource(small), stamps, this::newThread, 1, new SplittableRandom(1));
            one.step(Phase.CROWD, 1);
            small.memory().fill((byte) 0x55);

            assertThatThrownBy(one::clear).hasMessageContaining("Corrupt block in pool 'small'");
            one.dismiss();
        }
    }

    private Thread newThread(Runnable task) {
        Thread thread = new Thread(task);
        threads.add(thread);
        return thread;
    }
}
