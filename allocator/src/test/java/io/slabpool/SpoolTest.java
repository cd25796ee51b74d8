package io.slabpool;

import static io.slabpool.Bytes.MIB;
import static io.slabpool.Threads.PATIENCE;
import static io.slabpool.Threads.eventually;
import static io.slabpool.Threads.eventuallyAfterGc;
import static io.slabpool.Threads.inParallel;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.mockito.Mockito.mock;

import io.slabpool.Threads.Running;
import io.slabpool.core.Engine;
import io.slabpool.limit.Admissions;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.ByteChannel;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.channels.IllegalBlockingModeException;
import java.nio.channels.Pipe;
import java.nio.channels.ReadableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SpoolTest extends PoolTest {

    private final VariablePool pool = open(VariablePool.builder("io").maxSize(4 * MIB));

    @AfterEach
    void noBlockIsLost() {
        assertThat(pool.stats().liveBlocks()).isZero();
    }

    private byte[] bytes(long count) {
        byte[] bytes = new byte[(int) count];
        random.nextBytes(bytes);
        return bytes;
    }

    private static ReadableByteChannel channelOf(byte[] bytes) {
        return Channels.newChannel(new ByteArrayInputStream(bytes));
    }

    private static void assertHolds(Spool spool, byte[] expected) throws IOException {
        assertThat(spool.size()).isEqualTo(expected.length);
        assertThat(Arrays.mismatch(spool.inputStream().readAllBytes(), expected))
                .isEqualTo(-1);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 1023, 1024, 1025, 65_536, 131_073, 3_000_000})
    void whatIsWrittenInAnyPiecesIsReadBackFromTheStartEachTime(int size) throws IOException {
        byte[] content = bytes(size);
        try (Spool spool = pool.spool(size)) {
            OutputStream out = spool.outputStream();
            for (int at = 0; at < size; ) {
                out.write(content[at++]);
                int count = Math.min(size - at, random.nextInt(1 << random.nextInt(18)));
                out.write(content, at, count);
                at += count;
            }

            assertHolds(spool, content);
            assertHolds(spool, content);
            assertThat(pool.stats().usedBytes()).isLessThanOrEqualTo(Math.min(2L * size, size + 65_536L) + 16);
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 1024, 200_001})
    void aFileOfExactlyTheLimitGoesInAndOutThroughChannels(int size, @TempDir Path folder) throws IOException {
        Path original = Files.write(folder.resolve("original"), bytes(size));
        Path copy = Files.createFile(folder.resolve("copy"));
        try (Spool spool = pool.spool(size);
                FileChannel source = FileChannel.open(original);
                FileChannel target = FileChannel.open(copy, StandardOpenOption.WRITE)) {
            assertThat(spool.transferFrom(source)).isEqualTo(size);
            assertThat(spool.transferTo(target)).isEqualTo(size);
            assertThat(source.isOpen() && target.isOpen()).isTrue();
        }
        assertThat(copy).hasSameBinaryContentAs(original);
    }

    @ParameterizedTest
    @ValueSource(longs = {1024, 100_000, 4 << 20})
    void oneSpoolCanFillMostOfAnyPool(long maxSize) throws IOException {
        VariablePool small = open(VariablePool.builder("small").maxSize(maxSize));
        byte[] content = bytes(maxSize * 3 / 4);
        try (Spool spool = small.spool(Long.MAX_VALUE)) {
            spool.transferFrom(channelOf(content));
            assertHolds(spool, content);
        }
    }

    @Test
    void anInputStreamSkipsMarksAndSeesLaterBytes() throws IOException {
        byte[] content = bytes(200_000);
        try (Spool spool = pool.spool(MIB)) {
            InputStream in = spool.inputStream();
            assertThat(in.read()).isEqualTo(-1);
            assertThat(in.read(new byte[0])).isZero();
            spool.outputStream().write(content);

            assertThat(in.skip(-1)).isZero();
            assertThat(in.skip(5)).isEqualTo(5);
            in.mark(0);
            in.skipNBytes(150_000);
            assertThat(in.read()).isEqualTo(content[150_005] & 0xFF);
            assertThat(in.skip(Long.MAX_VALUE)).isEqualTo(49_994);
            in.reset();
            assertThat(in.available()).isEqualTo(199_995);
            assertThat(in.read()).isEqualTo(content[5] & 0xFF);
        }
    }

    @Test
    void closingAStreamEndsOnlyThatStream() throws IOException {
        try (Spool spool = pool.spool(10)) {
            OutputStream out = spool.outputStream();
            InputStream in = spool.inputStream();
            out.write(1);
            out.close();
            in.close();

            assertThatIOException().isThrownBy(() -> out.write(9));
            assertThatIOException().isThrownBy(in::read);
            spool.outputStream().write(2);
            assertHolds(spool, new byte[] {1, 2});
        }
    }

    @Test
    void aClosedSpoolReachesNoBlock() throws IOException {
        Spool spool = pool.spool(10);
        OutputStream out = spool.outputStream();
        InputStream in = spool.inputStream();
        out.write(1);
        spool.close();
        spool.close();

        assertThatIOException().isThrownBy(() -> out.write(2)).withMessageContaining("'io' is closed");
        assertThatIOException().isThrownBy(in::read);
        assertThatIOException().isThrownBy(() -> spool.transferFrom(channelOf(bytes(1))));
        assertThatIOException().isThrownBy(() -> spool.transferTo(Channels.newChannel(new ByteArrayOutputStream())));
        assertThatIllegalStateException().isThrownBy(spool::inputStream);
        assertThatIllegalStateException().isThrownBy(spool::outputStream);
    }

    @Test
    void aWriteOverTheLimitAddsNothingAndATransferStopsAtTheLimit() throws IOException {
        byte[] content = bytes(5001);
        try (Spool spool = pool.spool(5000)) {
            assertThatExceptionOfType(SpoolOverflowException.class)
                    .isThrownBy(() -> spool.outputStream().write(content))
                    .withMessageContainingAll("'io'", "5000", "5001")
                    .satisfies(overflow -> assertThat(overflow.maxSize()).isEqualTo(5000));
            assertHolds(spool, new byte[0]);

            assertThatThrownBy(() -> spool.transferFrom(channelOf(content))).isInstanceOf(SpoolOverflowException.class);
            assertHolds(spool, Arrays.copyOf(content, 5000));
        }
    }

    @Test
    void aWriteOrATransferThatExhaustsThePoolCanBeTakenUpAgain() throws IOException {
        byte[] content = bytes(2 * MIB);
        ReadableByteChannel source = channelOf(content);
        try (Spool spool = pool.spool(Long.MAX_VALUE)) {
            try (var _ = pool.lease(3 * MIB)) {
                assertThatThrownBy(() -> spool.outputStream().write(content))
                        .isInstanceOf(PoolExhaustedException.class);
                assertThat(spool.size()).isZero();
                assertThat(pool.stats().usedBytes()).isEqualTo(3 * MIB);
                assertThatThrownBy(() -> spool.transferFrom(source)).isInstanceOf(PoolExhaustedException.class);
            }
            spool.transferFrom(source);
            assertHolds(spool, content);
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1024, 4096, 128 << 10})
    void aTransferThatEndsWithABlockTakesNoFurtherOne(int size) throws IOException {
        byte[] content = bytes(size);
        try (Spool spool = pool.spool(MIB)) {
            spool.transferFrom(channelOf(content));

            assertHolds(spool, content);
            assertThat(pool.stats().usedBytes()).isEqualTo(size);
        }
    }

    @Test
    void transfersIntoAFullPoolKeepTheByteThatTheyReadAndReadNoMore() throws IOException {
        byte[] content = bytes(5000);
        ReadableByteChannel source = channelOf(content);
        try (Spool spool = pool.spool(MIB)) {
            try (var _ = pool.lease(4 * MIB)) {
                assertThat(spool.transferFrom(channelOf(bytes(0)))).isZero();
                for (int attempt = 0; attempt < 3; attempt++) {
                    assertThatThrownBy(() -> spool.transferFrom(source)).isInstanceOf(PoolExhaustedException.class);
                }
                assertHolds(spool, Arrays.copyOf(content, 1));
            }
            spool.transferFrom(source);
            assertHolds(spool, content);
        }
    }

    private Running<Boolean> startWaitingWrite(Spool spool) {
        Running<Boolean> writer = Threads.start(true, () -> {
            try {
                spool.outputStream().write(7);
                return false;
            } catch (InterruptedIOException _) {
                return Thread.interrupted();
            }
        });
        eventually(() -> assertThat(((Engine) pool).admission.pending()).isOne());
        return writer;
    }

    @Test
    void aSpoolWithATimeoutWaitsForRoom() throws Exception {
        Lease everything = pool.lease(4 * MIB);
        try (Spool spool = pool.spool(MIB, PATIENCE)) {
            Running<Boolean> writer = startWaitingWrite(spool);
            everything.close();
            writer.join();
            assertHolds(spool, new byte[] {7});
        }
    }

    @Test
    void theTimeoutCoversAllOfASpoolsWaits() {
        try (var _ = pool.lease(4 * MIB);
                Spool spool = pool.spool(MIB, Duration.ofMillis(200))) {
            for (int attempt = 0; attempt < 2; attempt++) {
                assertThatThrownBy(() -> spool.outputStream().write(1)).isInstanceOf(PoolExhaustedException.class);
            }
            assertThat(((Engine) pool).admission.waits()).isOne();
        }
    }

    @Test
    void anInterruptEndsTheWaitAndStaysSet() throws Exception {
        try (var _ = pool.lease(4 * MIB);
                Spool spool = pool.spool(MIB, PATIENCE)) {
            Running<Boolean> writer = startWaitingWrite(spool);
            writer.thread().interrupt();
            assertThat(writer.join()).isTrue();
        }
    }

    @Test
    void aBlockThatArrivesAfterCloseGoesBack() {
        Lease everything = pool.lease(4 * MIB);
        Spool spool = pool.spool(MIB, PATIENCE);
        Running<Boolean> writer = startWaitingWrite(spool);
        spool.close();
        everything.close();

        assertThatIOException().isThrownBy(writer::join).withMessageContaining("closed");
    }

    @Test
    void aBlockThatArrivesAsTheSpoolClosesGoesBack() throws Exception {
        Lease everything = pool.lease(4 * MIB);
        Spool spool = pool.spool(MIB, PATIENCE);
        Running<Boolean> writer = startWaitingWrite(spool);
        Running<Object> freer = Threads.start(false, Executors.callable(everything::close));
        spool.close();
        freer.join();

        assertThat(catchThrowable(writer::join))
                .satisfiesAnyOf(
                        tooLate -> assertThat(tooLate).isNull(),
                        failure -> assertThat(failure).isInstanceOf(IOException.class));
    }

    @Test
    void closingEndsAWaitForRoomAndFreesWhatTheSpoolHeld() throws IOException {
        Admissions.neverRecheck(((Engine) pool).admission);
        try (var _ = pool.lease(3 * MIB)) {
            Spool spool = pool.spool(2 * MIB, Duration.ofDays(1));
            spool.outputStream().write(bytes(MIB));
            Running<Boolean> writer = startWaitingWrite(spool);

            spool.close();

            assertThatIOException().isThrownBy(writer::join).withMessageContaining("closed");
            assertThat(pool.stats().usedBytes()).isEqualTo(3 * MIB);
            assertThat(pool.stats().exhaustions()).isZero();
        }
    }

    @Test
    void anInterruptEndsATransferWithAChannelThatMovesNothing() throws IOException {
        ByteChannel stuck = mock();
        try (Spool spool = pool.spool(MIB)) {
            spool.outputStream().write(7);
            Thread.currentThread().interrupt();

            assertThatThrownBy(() -> spool.transferFrom(stuck)).isInstanceOf(InterruptedIOException.class);
            assertThatThrownBy(() -> spool.transferTo(stuck)).isInstanceOf(InterruptedIOException.class);
            assertThat(Thread.interrupted()).isTrue();
            assertHolds(spool, new byte[] {7});
        }
    }

    @Test
    void closingDuringAReadFromAChannelKeepsTheBlockUntilTheReadEnds() throws IOException {
        Pipe pipe = Pipe.open();
        try (Pipe.SourceChannel source = pipe.source();
                Pipe.SinkChannel sink = pipe.sink()) {
            Spool spool = pool.spool(MIB);
            Running<Long> reader = Threads.start(true, () -> spool.transferFrom(source));
            sink.write(ByteBuffer.allocate(1));
            eventually(() -> assertThat(spool.size()).isOne());
            eventually(() -> assertThat(reader.thread().getState()).isEqualTo(Thread.State.WAITING));

            spool.close();
            assertThat(pool.stats().liveBlocks()).isOne();

            sink.write(ByteBuffer.allocate(1));
            assertThatIOException().isThrownBy(reader::join).withMessageContaining("closed");
        }
    }

    @Test
    void badArgumentsChangeNothing() throws IOException {
        assertThatIllegalArgumentException().isThrownBy(() -> pool.spool(-1)).withMessageContaining("-1");
        Pipe pipe = Pipe.open();
        try (Spool spool = pool.spool(10);
                Pipe.SourceChannel source = pipe.source();
                Pipe.SinkChannel sink = pipe.sink()) {
            source.configureBlocking(false);
            sink.configureBlocking(false);
            assertThatThrownBy(() -> spool.transferFrom(source)).isInstanceOf(IllegalBlockingModeException.class);
            assertThatThrownBy(() -> spool.transferTo(sink)).isInstanceOf(IllegalBlockingModeException.class);
            assertThatThrownBy(() -> spool.outputStream().write(new byte[4], 2, 3))
                    .isInstanceOf(IndexOutOfBoundsException.class);
            assertThat(spool.size()).isZero();
        }
        pool.close();
        assertThatIllegalStateException().isThrownBy(() -> pool.spool(1));
    }

    @Test
    void writersTakeTurnsWhileOthersRead() throws Exception {
        try (Spool spool = pool.spool(MIB)) {
            inParallel(false, 4, index -> {
                byte[] record = new byte[100];
                Arrays.fill(record, (byte) (index + 1));
                InputStream in = spool.inputStream();
                for (int i = 0; i < 2000; i++) {
                    spool.outputStream().write(record);
                    byte[] read = in.readNBytes(100);
                    assertThat(read[0]).isPositive().isEqualTo(read[99]);
                }
            });
            assertThat(spool.size()).isEqualTo(800_000);
        }
    }

    @Test
    void hundredsOfUploadsThatOverfillThePoolAreEachWholeOrRefused() throws Exception {
        AtomicInteger whole = new AtomicInteger();
        inParallel(true, 300, index -> {
            Random own = new Random(index);
            byte[] content = new byte[own.nextInt(300_000)];
            own.nextBytes(content);
            try (Spool spool = pool.spool(250_000, Duration.ofMillis(index % 2 * 20L))) {
                new ByteArrayInputStream(content).transferTo(spool.outputStream());
                Thread.sleep(1); // lets the others in
                assertHolds(spool, content);
                whole.incrementAndGet();
            } catch (SpoolOverflowException _) {
                assertThat(content.length).isGreaterThan(250_000);
            } catch (PoolExhaustedException _) {
                assertThat(pool.stats().exhaustions()).isPositive();
            }
        });
        assertThat(whole).hasPositiveValue();
    }

    private static InputStream leakFromHere(VariablePool pool) throws IOException {
        Spool spool = pool.spool(2048);
        spool.outputStream().write(new byte[2048]);
        return spool.inputStream();
    }

    @Test
    void aDroppedSpoolIsReportedOnceWithItsSiteAndAClosedOneIsNot() throws IOException {
        VariablePool leaky = open(VariablePool.builder("leaky").leakDetection(LeakDetection.FULL));
        leaky.spool(1).close();
        leakFromHere(leaky);

        eventuallyAfterGc(() -> assertThat(leaky.stats().leaks()).isOne());
        assertThat(warnings.containing("leaked"))
                .singleElement()
                .asString()
                .contains("a spool of 2048 bytes", "leakFromHere");
    }

    @Test
    void aSteadyLeakOfSpoolsIsFoundByDefault() throws IOException {
        VariablePool leaky = open(VariablePool.builder("leaky"));
        for (int i = 0; i < 10_000; i++) {
            leakFromHere(leaky);
        }
        eventuallyAfterGc(() -> assertThat(warnings.containing("leakFromHere")).isNotEmpty());
    }
}
