package io.slabpool;

import static io.slabpool.Threads.inParallel;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What a lease adds to a block. */
interface LeaseContract extends Contract {

    private static Lease lease(Pool pool, long size) {
        return pool instanceof FixedPool fixed ? fixed.lease() : ((VariablePool) pool).lease(size);
    }

    @Test
    default void bothViewsHaveExactlyTheRequestedSizeAndShareTheirBytes() {
        for (int size : new int[] {1, 65, 1000, 100_001}) {
            try (Lease lease = lease(open(size, _ -> {}).pool, size)) {
                ByteBuffer buffer = lease.buffer();
                buffer.put(size - 1, (byte) 7);

                assertThat(buffer.capacity()).isEqualTo(size);
                assertThat(lease.segment().byteSize()).isEqualTo(size);
                assertThat(lease.segment().get(JAVA_BYTE, size - 1)).isEqualTo((byte) 7);
            }
        }
    }

    @Test
    default void aBufferIsDirectBigEndianAndClearWhateverTheLastOwnerDid() {
        Pool pool = open().pool;
        try (Lease lease = lease(pool, BLOCK)) {
            lease.buffer().order(ByteOrder.LITTLE_ENDIAN).putLong(1).flip().get();
        }

        try (Lease lease = lease(pool, BLOCK)) {
            ByteBuffer buffer = lease.buffer();
            assertThat(buffer.isDirect()).isTrue();
            assertThat(buffer.isReadOnly()).isFalse();
            assertThat(buffer.order()).isEqualTo(ByteOrder.BIG_ENDIAN);
            assertThat(buffer.position()).isZero();
            assertThat(buffer.limit()).isEqualTo(BLOCK);
        }
    }

    @Test
    default void aSecondCloseDoesNothingEvenIfTheSlotHasANewOwner() {
        Pool pool = openFor(1).pool;
        Lease first = lease(pool, BLOCK);
        first.close();

        try (Lease _ = lease(pool, BLOCK)) {
            first.close();

            assertThat(pool.stats().liveBlocks()).isOne();
            assertThat(pool.stats().rejectedHandles()).isZero();
        }
    }

    @Test
    default void aClosedLeaseGivesNoView() {
        Lease lease = lease(open().pool, BLOCK);
        lease.close();

        assertThatIllegalStateException().isThrownBy(lease::segment).withMessageContainingAll("'subject'", "closed");
        assertThatIllegalStateException().isThrownBy(lease::buffer).withMessageContaining("closed");
    }

    @Test
    default void ofRacingClosesOneFreesTheBlockAndNoneThrows() throws Exception {
        Pool pool = open().pool;
        List<Lease> leases =
                Stream.generate(() -> lease(pool, BLOCK)).limit(5000).toList();

        inParallel(setup().virtual(), 2, _ -> leases.forEach(Lease::close));

        assertThat(pool.stats().liveBlocks()).isZero();
        assertThat(pool.stats().rejectedHandles()).isZero();
    }
}
