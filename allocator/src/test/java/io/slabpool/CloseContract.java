package io.slabpool;

import static io.slabpool.Bytes.MIB;
import static io.slabpool.Bytes.assertFilled;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.slabpool.Client.Block;
import io.slabpool.os.BackEnd;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

/** What is left of a pool after it is closed. */
interface CloseContract extends Contract {

    @Test
    default void aClosedPoolAllocatesNothingNotEvenFromItsCaches() {
        Client client = open();
        client.allocate().free();

        client.pool.close();

        assertThatIllegalStateException().isThrownBy(client::allocate).withMessage("Pool 'subject' is closed");
        assertThatIllegalStateException().isThrownBy(() -> client.allocate(Duration.ofMinutes(1)));
        assertThat(warnings().containing("was closed")).isEmpty();
    }

    @Test
    default void liveBlocksAreReportedOnce() {
        Client client = open();
        client.allocate(3);

        client.pool.close();
        client.pool.close();

        assertThat(warnings().containing("was closed"))
                .singleElement()
                .asString()
                .contains("'subject'", "3 live blocks", "192 bytes");
    }

    @Test
    default void liveBlocksKeepTheirBytesAndTheLastFreeReleasesTheRest() {
        Client client = open(BLOCK, builder -> builder.wipeOnFree(true));
        List<Block> blocks = client.allocate(3000);
        blocks.forEach(block -> block.bytes().fill((byte) 7));
        blocks.subList(0, 2000).forEach(Block::free);

        client.pool.close();

        for (Block block : blocks.subList(2000, 3000)) {
            assertFilled(block.bytes(), 7);
            block.free();
            if (BackEnd.best().releasesToZeros()) {
                assertFilled(block.bytes(), 0);
            }
        }
        assertThat(client.stats().liveBlocks()).isZero();
        assertThat(client.stats().committedBytes()).isEqualTo(setup().mmap() ? 0 : MIB);
    }

    @Test
    default void aViewKeptPastFreeAndCloseStillWorks() {
        Client client = open();
        Block block = client.allocate();
        block.free();
        client.trim();
        client.pool.close();

        block.bytes().fill((byte) 7);

        assertFilled(block.bytes(), 7);
    }
}
