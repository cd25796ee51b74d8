package io.slabpool;

import static io.slabpool.Bytes.MIB;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.assertj.core.api.Assertions.assertThat;

import io.slabpool.Threads.Running;
import io.slabpool.os.ArenaBackEnd;
import io.slabpool.os.BackEnd;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.AsynchronousServerSocketChannel;
import java.nio.channels.AsynchronousSocketChannel;
import java.nio.channels.FileChannel;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.util.function.Supplier;
import java.util.zip.CRC32C;
import java.util.zip.Deflater;
import java.util.zip.Inflater;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.CsvSource;

/** A lease's buffer works wherever the JDK takes a direct one. */
@ParameterizedClass(name = "{0}, mmap: {1}")
@CsvSource({"fixed, true", "fixed, false", "variable, true", "variable, false"})
class ChannelTest extends PoolTest {

    private static final int SIZE = 100_003;
    private static final InetSocketAddress LOOPBACK = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);

    @Parameter(0)
    String kind;

    @Parameter(1)
    boolean mmap;

    @TempDir
    Path directory;

    private final byte[] payload = new byte[SIZE];
    private Lease sent;
    private Lease received;

    private interface Transfer {
        int move(ByteBuffer buffer) throws Exception;
    }

    @BeforeEach
    void lease() {
        BackEnd backEnd = mmap ? BackEnd.best() : new ArenaBackEnd("the test asks for it", "ask for mmap");
        Supplier<Lease> leases;
        if (kind.equals("fixed")) {
            leases = open(FixedPool.builder("io", SIZE).maxSize(MIB).backEnd(backEnd))::lease;
        } else {
            VariablePool pool = open(VariablePool.builder("io").maxSize(MIB).backEnd(backEnd));
            leases = () -> pool.lease(SIZE);
        }
        sent = leases.get();
        received = leases.get();
        random.nextBytes(payload);
        sent.buffer().put(payload);
    }

    @AfterEach
    void closeLeases() {
        sent.close();
        received.close();
    }

    private static int moveAll(Lease lease, Transfer transfer) throws Exception {
        ByteBuffer buffer = lease.buffer();
        while (buffer.hasRemaining()) {
            assertThat(transfer.move(buffer)).isPositive();
        }
        return buffer.position();
    }

    private void assertReceived() {
        assertThat(received.segment().toArray(JAVA_BYTE)).isEqualTo(payload);
    }

    @Test
    void aFileChannelGathersAndScatters() throws Exception {
        Path file = directory.resolve("data");
        try (FileChannel channel = FileChannel.open(file, CREATE, READ, WRITE)) {
            moveAll(sent, buffer -> (int) channel.write(new ByteBuffer[] {buffer}));
            channel.position(0);
            moveAll(received, buffer -> (int) channel.read(new ByteBuffer[] {buffer}));
        }

        assertThat(file).hasBinaryContent(payload);
        assertReceived();
    }

    @Test
    void anAsynchronousFileChannelWritesAndReads() throws Exception {
        try (var channel = AsynchronousFileChannel.open(directory.resolve("data"), CREATE, READ, WRITE)) {
            moveAll(sent, buffer -> channel.write(buffer, buffer.position()).get());
            moveAll(received, buffer -> channel.read(buffer, buffer.position()).get());
        }

        assertReceived();
    }

    @Test
    void aBlockingSocketCarriesItFromAVirtualThread() throws Exception {
        try (ServerSocketChannel server = ServerSocketChannel.open().bind(LOOPBACK);
                SocketChannel client = SocketChannel.open(server.getLocalAddress());
                SocketChannel accepted = server.accept()) {
            Running<Integer> writer = Threads.start(true, () -> moveAll(sent, client::write));
            moveAll(received, accepted::read);
            assertThat(writer.join()).isEqualTo(SIZE);
        }

        assertReceived();
    }

    @Test
    void anAsynchronousSocketCarriesIt() throws Exception {
        try (var server = AsynchronousServerSocketChannel.open().bind(LOOPBACK);
                var client = AsynchronousSocketChannel.open()) {
            client.connect(server.getLocalAddress()).get();
            try (AsynchronousSocketChannel accepted = server.accept().get()) {
                Running<Integer> reader = Threads.start(
                        false,
                        () -> moveAll(received, buffer -> accepted.read(buffer).get()));
                moveAll(sent, buffer -> client.write(buffer).get());
                assertThat(reader.join()).isEqualTo(SIZE);
            }
        }

        assertReceived();
    }

    @Test
    void zlibAndChecksumsReadAndWriteItInPlace() throws Exception {
        ByteBuffer compressed = ByteBuffer.allocate(2 * SIZE);
        Deflater deflater = new Deflater();
        Inflater inflater = new Inflater();
        try {
            deflater.setInput(sent.buffer());
            deflater.finish();
            deflater.deflate(compressed);
            inflater.setInput(compressed.flip());
            inflater.inflate(received.buffer());
        } finally {
            deflater.end();
            inflater.end();
        }
        CRC32C direct = new CRC32C();
        CRC32C heap = new CRC32C();
        direct.update(received.buffer());
        heap.update(payload);

        assertThat(direct.getValue()).isEqualTo(heap.getValue());
    }
}
