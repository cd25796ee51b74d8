package io.slabpool;

import io.slabpool.leak.LeakWatcher;

/** What the owner holds under full leak detection. The slab keeps the block itself reachable, but not this. */
final class WatchedMovable implements Movable {

    private final DefaultMovable block;
    private final LeakWatcher.Watch watch;

    WatchedMovable(DefaultMovable block) {
        this.block = block;
        this.watch = block.pool.leaks.watch(this, LeakWatcher.Kind.MOVABLE, block.size());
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
