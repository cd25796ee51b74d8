package io.slabpool;

import static io.slabpool.Bytes.assertFilled;
import static org.assertj.core.api.Assertions.assertThat;

import io.slabpool.core.Engine;
import io.slabpool.slab.SizeClasses;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/** The movable blocks of a {@link Model}: each keeps its bytes wherever it goes, and stays put while it is pinned. */
final class MovableModel {

    private static final class Block {
        final Movable movable;
        final long usedBytes;
        final byte stamp;
        final List<Pin> pins = new ArrayList<>();
        long pinnedAt;
        boolean closed;

        Block(Movable movable, long usedBytes, byte stamp) {
            this.movable = movable;
            this.usedBytes = usedBytes;
            this.stamp = stamp;
        }
    }

    private final Pool pool;
    private final SizeClasses classes;
    private final boolean wiped;
    private final List<Block> blocks = new ArrayList<>();
    private int stamps;

    MovableModel(Pool pool) {
        this.pool = pool;
        this.classes = ((Engine) pool).classes;
        this.wiped = pool.stats().wipeOnFree();
    }

    int count() {
        return blocks.size();
    }

    long usedBytes() {
        return blocks.stream().mapToLong(block -> block.usedBytes).sum();
    }

    /** Returns how many there was room for. */
    int allocate(int count, long size) {
        for (int done = 0; done < count; done++) {
            long largeBytes = classes.large().bytes();
            Movable movable;
            try {
                movable = pool instanceof FixedPool fixed ? fixed.movable() : ((VariablePool) pool).movable(size);
            } catch (PoolExhaustedException _) {
                return done;
            }
            byte stamp = (byte) (++stamps | 1);
            try (Pin pin = movable.pin()) {
                assertThat(pin.segment().byteSize()).isEqualTo(size);
                if (wiped) {
                    assertFilled(pin.segment(), 0);
                }
                pin.segment().fill(stamp);
            }
            blocks.add(new Block(movable, roundedSize(size, largeBytes), stamp));
        }
        return count;
    }

    /** A large block's size is whatever its coming has added to the total. */
    private long roundedSize(long size, long largeBytesBefore) {
        return size <= classes.largestClass()
                ? classes.get(classes.classFor(size)).blockSize()
                : classes.large().bytes() - largeBytesBefore;
    }

    void closeSome(Random random) {
        int percent = random.nextInt(100);
        for (Block block : blocks) {
            if (random.nextInt(100) < percent) {
                block.movable.close();
                block.closed = true;
            }
        }
        blocks.removeIf(block -> block.closed && block.pins.isEmpty());
    }

    void pinOrUnpinSome(Random random) {
        for (Block block : blocks) {
            if (!block.pins.isEmpty() && random.nextBoolean()) {
                block.pins.remove(random.nextInt(block.pins.size())).close();
            } else if (!block.closed && (!block.pins.isEmpty() || random.nextInt(20) == 0)) {
                block.pins.add(block.movable.pin());
                block.pinnedAt = block.pins.getFirst().segment().address();
            }
        }
        blocks.removeIf(block -> block.closed && block.pins.isEmpty());
    }

    void closeAll() {
        for (Block block : blocks) {
            block.movable.close();
            block.pins.forEach(Pin::close);
        }
        blocks.clear();
    }

    void check() {
        long pins = 0;
        for (Block block : blocks) {
            for (Pin pin : block.pins) {
                assertThat(pin.segment().address()).as("a pinned block's place").isEqualTo(block.pinnedAt);
                assertFilled(pin.segment(), block.stamp);
                pins++;
            }
            if (!block.closed) {
                assertFilled(MemorySegment.ofArray(block.movable.toByteArray()), block.stamp);
            }
        }
        PoolStats stats = pool.stats();
        assertThat(stats.movableBlocks()).isEqualTo(blocks.size());
        assertThat(stats.openPins()).isEqualTo(pins);
    }
}
