package io.slabpool;

import io.slabpool.Threads.Running;
import java.util.concurrent.Callable;
import java.util.function.Consumer;

/** What a contract's tests may know about the pool under test. {@link ContractTest} supplies it. */
interface Contract {

    long BLOCK = 64;

    /** Whether the back end can release memory, the kind of thread, and whether caching is on. */
    record Setup(boolean mmap, boolean virtual, boolean cached) {}

    Setup setup();

    Warnings warnings();

    /** Opens an unattended pool named "subject", of 1 MiB unless the settings say otherwise. */
    Client open(long blockSize, Consumer<PoolBuilder<?>> settings);

    default Client open() {
        return open(BLOCK, _ -> {});
    }

    /** Opens a pool that has room for exactly {@code blocks}. */
    default Client openFor(int blocks) {
        return open(BLOCK, builder -> builder.maxSize(blocks * BLOCK));
    }

    default <T> Running<T> start(Callable<T> work) {
        return Threads.start(setup().virtual(), work);
    }
}
