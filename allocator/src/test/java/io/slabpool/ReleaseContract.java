package io.slabpool;

import static io.slabpool.Bytes.KIB;
import static io.slabpool.Bytes.MIB;
import static io.slabpool.Bytes.assertFilled;
import static org.assertj.core.api.Assertions.assertThat;

import io.slabpool.Client.Block;
import io.slabpool.os.BackEnd;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

/** When memory goes back. On the arena back end it never does, and is never counted as if it had. */
interface ReleaseContract extends Contract {

    private void assertCommitted(Client client, long onMmap) {
        assertThat(client.stats().committedBytes()).isEqualTo(setup().mmap() ? onMmap : MIB);
    }

    @Test
    default void trimEmptiesTheCachesAndReturnsWhatItReleased() {
        Client client = open();
        assertCommitted(client, 0);
        client.allocate(MIB / BLOCK).forEach(Block::free);
        assertCommitted(client, MIB);

        long released = client.trim();

        PoolStats stats = client.stats();
        assertThat(released).isEqualTo(setup().mmap() ? MIB : 0).isEqualTo(stats.releasedBytes());
        assertThat(stats.slabsReleased()).isEqualTo(released / stats.slabSize());
        assertThat(stats.cachedBytes()).isZero();
        assertCommitted(client, 0);
        assertThat(client.trim()).isZero();
        assertThat(client.allocate(MIB / BLOCK)).as("the whole pool, again").isNotEmpty();
    }

    @Test
    default void vacantPagesInsideAPartlyUsedSlabAreReleased() {
        Client client = open(BLOCK, builder -> builder.slabSize(MIB));
        List<Block> blocks = client.allocate(MIB / BLOCK);
        Block survivor = blocks.remove(5000);
        survivor.bytes().fill((byte) 7);
        blocks.forEach(Block::free);

        client.trim();

        assertCommitted(client, BackEnd.best().pageSize());
        assertThat(client.stats().slabsReleased()).isZero();
        assertThat(client.stats().slabVacancy()).isEqualTo(1 - (double) BLOCK / MIB);
        assertFilled(survivor.bytes(), 7);
    }

    @Test
    default void memoryStaysForOneReleaseDelayAndIsGoneAfterTwo() {
        Client client = open();
        ManualClock clock = new ManualClock(client.pool);
        clock.advance(Duration.ofMillis(2499)); // the worst moment: just before a sweep
        client.allocate(MIB / BLOCK).forEach(Block::free);
        client.letGo();

        clock.advance(PoolTest.DELAY.minusMillis(1));
        assertCommitted(client, MIB);

        clock.advance(PoolTest.DELAY);
        assertCommitted(client, 0);
        assertThat(client.stats().cachedBytes()).isZero();
    }

    @Test
    default void useThatHoversAtASlabBoundaryReleasesNothing() {
        // With room to spare, a virtual thread that changes cores would take a page that no later round uses.
        Client client = open(BLOCK, builder -> builder.slabSize(64 * KIB).maxSize(64 * KIB + 100 * BLOCK));
        ManualClock clock = new ManualClock(client.pool);
        client.allocate(64 * KIB / BLOCK);

        for (int round = 0; round < 50; round++) {
            client.allocate(100).forEach(Block::free);
            client.letGo();
            clock.advance(PoolTest.DELAY.minusSeconds(1));
        }

        assertThat(client.stats().releasedBytes()).isZero();
    }

    @Test
    default void aNewReleaseDelayAppliesToMemoryThatIsVacantAlready() {
        Client client = open(BLOCK, builder -> builder.releaseDelay(Duration.ofDays(1)));
        ManualClock clock = new ManualClock(client.pool);
        client.allocate(MIB / BLOCK).forEach(Block::free);
        client.letGo();
        clock.advance(Duration.ofHours(1));
        assertCommitted(client, MIB);

        client.pool.setReleaseDelay(Duration.ofSeconds(1));
        clock.advance(Duration.ofSeconds(2));

        assertThat(client.stats().releaseDelay()).isEqualTo(Duration.ofSeconds(1));
        assertCommitted(client, 0);
    }

    @Test
    default void sideTablesComeAndGoWithTheirSlabs() {
        Client client = open();
        long unused = client.stats().sideTableBytes();
        List<Block> blocks = client.allocate(MIB / BLOCK);
        assertThat(client.stats().sideTableBytes()).isPositive();

        blocks.forEach(Block::free);
        client.trim();

        assertThat(client.stats().sideTableBytes()).isEqualTo(unused);
        assertThat(unused == 0).isEqualTo(setup().mmap());
    }
}
