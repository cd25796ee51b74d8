package io.slabpool;

import io.slabpool.leak.LeakWatcher;
import io.slabpool.leak.Sampler;
import org.jspecify.annotations.Nullable;

/** What the owner holds if the block is watched. The slab keeps the block itself reachable, but not this. */
final class WatchedMovable implements Movable {

    private final DefaultMovable block;
    private final LeakWatcher.Watch watch;

    WatchedMovable(DefaultMovable block, Sampler.@Nullable Sample sample) {
        this.block = block;
        this.watch = block.pool.leaks.watch(
                this, LeakWatcher.Kind.MOVABLE, sample, block.size(), block.pool.classes.rounded(block.size()));
    }

    @Override
    public long size() {
        return block.size();
    }

    @Override
    public Pin pin() {
        return block.pin();
    }

    @Override
    public byte[] toByteArray() {
        return block.toByteArray();
    }

    @Override
    public void close() {
        watch.cancel(this);
        block.close();
    }

    @Override
    public String toString() {
        return block.toString();
    }
}
