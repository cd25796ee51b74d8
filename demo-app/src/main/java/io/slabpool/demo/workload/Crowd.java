package io.slabpool.demo.workload;

import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadFactory;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * The threads of a busy server. In the crowd phase, each holds one buffer of 100 B to 400 kB, and swaps it for one of
 * another size at every tick. If each thread's cache kept what it had freed, the pool would soon be full.
 */
final class Crowd implements Actor {

    private static final int SMALLEST = 100;
    private static final int LARGEST = 400_000;

    private final TransferSource source;
    private final Stamps stamps;
    private final ThreadFactory threads;
    private final int size;
    private final SplittableRandom random;
    private final List<Client> clients = new ArrayList<>();

    Crowd(TransferSource source, Stamps stamps, ThreadFactory threads, int size, SplittableRandom random) {
        this.source = source;
        this.stamps = stamps;
        this.threads = threads;
        this.size = size;
        this.random = random;
    }

    @Override
    public void step(Phase phase, double progress) {
        if (phase != Phase.CROWD) {
            clear();
            return;
        }
        while (clients.size() < size) {
            clients.add(new Client(random.split()));
        }
        onOwnThreads(Client::swapBuffer);
    }

    @Override
    public void clear() {
        onOwnThreads(Client::freeBuffer);
        dismiss();
    }

    /** Ends the threads. */
    void dismiss() {
        clients.forEach(client -> client.thread.shutdown());
        clients.clear();
    }

    private void onOwnThreads(Consumer<Client> action) {
        CompletableFuture.allOf(clients.stream()
                        .map(client -> CompletableFuture.runAsync(() -> action.accept(client), client.thread))
                        .toArray(CompletableFuture<?>[]::new))
                .join();
    }

    private final class Client {

        private final ExecutorService thread = Executors.newSingleThreadExecutor(threads);
        private final RandomGenerator sizes;
        private Source.@Nullable Block buffer;
        private long stamp;

        Client(RandomGenerator sizes) {
            this.sizes = sizes;
        }

        void swapBuffer() {
            freeBuffer();
            stamp = sizes.nextLong();
            buffer = source.lease((long) (SMALLEST * Math.pow((double) LARGEST / SMALLEST, sizes.nextDouble())));
            if (buffer != null) {
                stamps.write(buffer.bytes(), stamp);
            }
        }

        void freeBuffer() {
            if (buffer != null) {
                stamps.check(source.poolName(), buffer.bytes(), stamp);
                buffer.free().run();
                buffer = null;
            }
        }
    }
}
