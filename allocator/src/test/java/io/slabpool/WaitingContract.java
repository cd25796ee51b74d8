package io.slabpool;

import static io.slabpool.Bytes.assertFilled;
import static io.slabpool.Threads.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slabpool.Client.Block;
import io.slabpool.Threads.Running;
import io.slabpool.core.Engine;
import io.slabpool.limit.Admission;
import io.slabpool.limit.Admissions;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Back-pressure: who waits at the limit, and what ends the wait. */
interface WaitingContract extends Contract {

    /** Starts a thread and returns once it is the last in the queue. It sleeps there until something wakes it. */
    private Running<Block> enqueue(Client client) {
        Admission admission = ((Engine) client.pool).admission;
        Admissions.neverRecheck(admission);
        int ahead = client.stats().pending();
        Running<Block> waiter = start(() -> client.allocate(Duration.ofDays(1)));
        eventually(() ->
                assertThat(Admissions.isAsleep(admission, waiter.thread())).isTrue());
        assertThat(client.stats().pending()).isEqualTo(ahead + 1);
        return waiter;
    }

    @Test
    default void nobodyWaitsWhileThereIsRoom() throws Exception {
        Client client = openFor(2);

        client.allocate(Duration.ZERO);
        client.allocate(Duration.ofSeconds(Long.MAX_VALUE));

        assertThat(client.stats().liveBlocks()).isEqualTo(2);
        assertThat(client.stats().waits()).isZero();
    }

    @Test
    default void aFreeHandsItsSlotToTheWaiterWiped() throws Exception {
        Client client = open(BLOCK, builder -> builder.maxSize(BLOCK).wipeOnFree(true));
        Block only = client.allocate();
        only.bytes().fill((byte) 7);
        Running<Block> waiter = enqueue(client);

        only.free();

        assertThat(client.stats().pending()).isZero();
        assertThat(waiter.join().bytes()).isEqualTo(only.bytes());
        assertFilled(only.bytes(), 0);
        assertThat(client.stats().waits()).isOne();
        assertThat(client.stats().exhaustions()).isZero();
    }

    @Test
    default void waitersAreServedInOrderOfArrivalAndNobodyOvertakesThem() throws Exception {
        Client client = openFor(4);
        List<Block> blocks = client.allocate(4);
        List<Running<Block>> waiters = blocks.stream().map(_ -> enqueue(client)).toList();

        for (int i = 0; i < 4; i++) {
            blocks.get(3 - i).free();

            assertThatThrownBy(client::allocate).isInstanceOf(PoolExhaustedException.class);
            assertThat(waiters.get(i).join().bytes())
                    .isEqualTo(blocks.get(3 - i).bytes());
        }
    }

    @Test
    default void anInterruptEndsTheWaitAndPassesTheTurnOn() throws Exception {
        Client client = openFor(1);
        Block only = client.allocate();
        Running<Block> first = enqueue(client);
        Running<Block> second = enqueue(client);

        first.thread().interrupt();

        assertThatThrownBy(first::join).isInstanceOf(InterruptedException.class);
        assertThat(client.stats().pending()).isOne();
        only.free();
        assertThat(second.join().bytes()).isEqualTo(only.bytes());
    }

    @Test
    default void closingThePoolWakesEveryWaiter() {
        Client client = openFor(1);
        client.allocate();
        List<Running<Block>> waiters = List.of(enqueue(client), enqueue(client));

        client.pool.close();

        waiters.forEach(waiter ->
                assertThatIllegalStateException().isThrownBy(waiter::join).withMessageContaining("closed"));
        assertThat(client.stats().pending()).isZero();
    }

    @Test
    default void aWaitThatNothingEndsTimesOut() {
        Client client = openFor(1);
        client.allocate();
        Duration timeout = Duration.ofMillis(20);
        long start = System.nanoTime();

        assertThatExceptionOfType(PoolExhaustedException.class)
                .isThrownBy(() -> client.allocate(timeout))
                .withMessageContainingAll("'subject'", "after waiting 20 ms");

        PoolStats stats = client.stats();
        assertThat(stats.waitTime()).isBetween(timeout, Duration.ofNanos(System.nanoTime() - start));
        assertThat(stats.waits()).isOne();
        assertThat(stats.exhaustions()).isOne();
        assertThat(stats.pending()).isZero();
    }

    @Test
    default void aTimeoutOfZeroOrLessDoesNotWait() {
        Client client = openFor(1);
        client.allocate();

        for (Duration timeout : List.of(Duration.ZERO, Duration.ofSeconds(Long.MIN_VALUE))) {
            assertThatThrownBy(() -> client.allocate(timeout)).isInstanceOf(PoolExhaustedException.class);
        }
        assertThat(client.stats().waits()).isZero();
    }
}
