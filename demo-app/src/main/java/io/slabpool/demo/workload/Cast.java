package io.slabpool.demo.workload;

import io.slabpool.FixedPool;
import io.slabpool.VariablePool;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.stereotype.Component;

/**
 * The actors and the threads they run on. Half of a burst is orders and a quarter the index; transfers and sessions share
 * the rest.
 */
@Component
final class Cast implements AutoCloseable {

    private final List<Actor> actors = new ArrayList<>();
    private final Crowd crowd;
    private final ExecutorService threads;

    Cast(
            DemoProperties properties,
            OrderSource orders,
            TransferSource transfers,
            @Qualifier("index") FixedPool index,
            @Qualifier("io") VariablePool io,
            Stamps stamps,
            List<Actor> others) {
        SplittableRandom random = new SplittableRandom(properties.seed());
        long quarter = properties.burstSize().toBytes() / 4;
        int workers = properties.threads();
        actors.add(new Indexer(index, stamps, quarter, random.split()));
        actors.add(new Sessions(io, stamps, quarter / 2, random.split()));
        for (int worker = 0; worker < workers; worker++) {
            actors.add(new WorkingSet(orders, stamps, 2 * quarter / workers, random.split()));
            actors.add(new WorkingSet(transfers, stamps, quarter / 2 / workers, random.split()));
        }
        Thread.Builder kind = properties.virtualThreads() ? Thread.ofVirtual() : Thread.ofPlatform();
        crowd = new Crowd(
                transfers, stamps, kind.name("client-", 1).factory(), properties.crowdThreads(), random.split());
        actors.add(crowd);
        actors.addAll(others);
        threads = Executors.newFixedThreadPool(workers, kind.name("worker-", 1).factory());
    }

    /** Runs an action on every actor and waits for them all. If any fails, so does this. */
    void perform(Consumer<Actor> action) {
        CompletableFuture.allOf(actors.stream()
                        .map(actor -> CompletableFuture.runAsync(() -> action.accept(actor), threads))
                        .toArray(CompletableFuture<?>[]::new))
                .join();
    }

    @Override
    public void close() {
        threads.close();
        crowd.dismiss();
    }
}
