package io.slabpool.spring;

import static io.slabpool.spring.ReactiveApp.content;
import static io.slabpool.spring.ReactiveApp.digest;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.net.http.WebSocket;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.IntStream;
import java.util.zip.GZIPInputStream;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;

/** Clients of a server on loopback: some that check what they get, and some that vanish part of the way through. */
public final class Clients implements AutoCloseable {

    private static final String UPGRADE = """
            GET /socket HTTP/1.1\r
            Host: 127.0.0.1\r
            Connection: Upgrade\r
            Upgrade: websocket\r
            Sec-WebSocket-Version: 13\r
            Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r
            \r
            """;

    private static final int DATA = 0;
    private static final int HEADERS = 1;
    private static final int RESET = 3;
    private static final int SETTINGS = 4;
    private static final int END_STREAM = 1;
    private static final int END_HEADERS = 4;

    private final int port;
    private final SSLContext tls;
    private final HttpClient.Version version;
    private final HttpClient client;

    /** Speaks in the clear if {@code tls} is null. */
    public Clients(int port, SSLContext tls, boolean http2) {
        this.port = port;
        this.tls = tls;
        this.version = http2 ? HttpClient.Version.HTTP_2 : HttpClient.Version.HTTP_1_1;
        HttpClient.Builder builder = HttpClient.newBuilder().version(version);
        this.client = (tls == null ? builder : builder.sslContext(tls)).build();
    }

    public void transferSideBySide(int transfers, int size) throws Exception {
        checkDownload(1, 0); // cleartext HTTP/2 begins with an upgrade, which takes no large body
        List<Callable<Object>> tasks = IntStream.range(0, transfers)
                .<Callable<Object>>mapToObj(i -> () -> i % 2 == 0 ? checkDownload(size, i) : checkUpload(size, i))
                .toList();
        try (var threads = Executors.newVirtualThreadPerTaskExecutor()) {
            for (Future<Object> transfer : threads.invokeAll(tasks)) {
                transfer.get();
            }
        }
    }

    public HttpResponse<?> checkDownload(int size, int seed) throws Exception {
        HttpResponse<byte[]> response = client.send(download(size, seed).build(), BodyHandlers.ofByteArray());
        assertThat(response.version()).isEqualTo(version);
        assertThat(digest(response.body())).isEqualTo(digest(content(size, seed)));
        return response;
    }

    public void checkCompressedDownload(int size, int seed) throws Exception {
        HttpRequest request =
                download(size, seed).header("Accept-Encoding", "gzip").build();
        try (InputStream body = new GZIPInputStream(
                client.send(request, BodyHandlers.ofInputStream()).body())) {
            assertThat(digest(body.readAllBytes())).isEqualTo(digest(content(size, seed)));
        }
    }

    /** Over HTTP/2 this resets one stream, and leaves the connection open. */
    public void cancelDownload() throws Exception {
        try (InputStream body = client.send(download(900_000_000, 0).build(), BodyHandlers.ofInputStream())
                .body()) {
            assertThat(body.readNBytes(50_000)).hasSize(50_000);
        }
    }

    private HttpRequest.Builder download(int size, int seed) {
        return HttpRequest.newBuilder(uri("http", "/download?size=" + size + "&seed=" + seed));
    }

    private HttpResponse<?> checkUpload(int size, int seed) throws Exception {
        byte[] content = content(size, seed);
        HttpRequest request = HttpRequest.newBuilder(uri("http", "/upload"))
                .POST(HttpRequest.BodyPublishers.ofByteArray(content))
                .build();
        HttpResponse<String> response = client.send(request, BodyHandlers.ofString());
        assertThat(response.body()).isEqualTo(digest(content));
        return response;
    }

    /** Sends binary messages, and expects the digest of each in return. */
    public void checkWebSocket(int messages) throws Exception {
        BlockingQueue<String> answers = new LinkedBlockingQueue<>();
        WebSocket socket = client.newWebSocketBuilder()
                .buildAsync(uri("ws", "/socket"), new WebSocket.Listener() {
                    private final StringBuilder text = new StringBuilder();

                    @Override
                    public CompletionStage<?> onText(WebSocket from, CharSequence part, boolean last) {
                        text.append(part);
                        if (last) {
                            answers.add(text.toString());
                            text.setLength(0);
                        }
                        from.request(1);
                        return null;
                    }
                })
                .get();
        for (int i = 0; i < messages; i++) {
            byte[] message = content(1 + i * 1237 % 60_000, i);
            socket.sendBinary(ByteBuffer.wrap(message), true).get();
            assertThat(answers.take()).isEqualTo(digest(message));
        }
        socket.sendClose(WebSocket.NORMAL_CLOSURE, "").get();
    }

    public void vanishFromHttp1() throws IOException {
        byte[] upload = ascii("POST /upload HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Length: 9000000\r\n\r\n");
        byte[] download = ascii("GET /download?size=900000000&seed=0 HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n");
        vanishAfterEachStage("http/1.1", false, upload, new byte[100_000]);
        vanishAfterEachStage("http/1.1", false, ascii("not HTTP at all\r\n\r\n"));
        vanishWhileReading("http/1.1", download);
    }

    public void vanishFromHttp2() throws IOException {
        vanishFromHttp2Requests();
        byte[] download = frame(HEADERS, END_HEADERS | END_STREAM, 1, headers("GET", "/download?size=9000000&seed=0"));
        vanishWhileReading("h2", join(preface(), download));
    }

    public void vanishFromHttp2Requests() throws IOException {
        byte[] upload = frame(HEADERS, END_HEADERS, 1, headers("POST", "/upload"));
        byte[] data = frame(DATA, 0, 1, new byte[16_000]);
        byte[] unfinishedHeaders = frame(HEADERS, 0, 1, Arrays.copyOf(headers("GET", "/download"), 3000));
        byte[] cancel = frame(RESET, 0, 1, new byte[] {0, 0, 0, 8});
        vanishAfterEachStage("h2", false, preface(), upload, data, data, cancel);
        vanishAfterEachStage("h2", false, preface(), unfinishedHeaders);
    }

    public void vanishFromWebSocket() throws IOException {
        byte[] first = message(0x02, 20_000);
        byte[] more = message(0x00, 20_000);
        byte[] close = message(0x88, 0);
        vanishAfterEachStage("http/1.1", false, ascii(UPGRADE));
        vanishAfterEachStage("http/1.1", true, message(0x82, 5000), first, more, close);
        vanishAfterEachStage("http/1.1", true, join(first, more, more, more, more)); // above the size limit
    }

    public void vanishFromTlsHandshake() throws IOException {
        SSLEngine engine = tls.createSSLEngine();
        engine.setUseClientMode(true);
        ByteBuffer hello = ByteBuffer.allocate(engine.getSession().getPacketBufferSize());
        engine.wrap(ByteBuffer.allocate(0), hello);
        for (int length : new int[] {3, hello.position() / 2, hello.position()}) {
            try (Socket socket = connect(length % 2 == 0)) {
                socket.getOutputStream().write(hello.array(), 0, length);
            }
        }
    }

    /** Leaves in the middle and at the end of each stage, once with a reset and once by closing. */
    private void vanishAfterEachStage(String protocol, boolean upgraded, byte[]... stages) throws IOException {
        byte[] all = join(stages);
        int end = 0;
        for (byte[] stage : stages) {
            end += stage.length;
            for (int length : new int[] {end - stage.length / 2, end}) {
                vanish(protocol, upgraded, Arrays.copyOf(all, length), true);
                vanish(protocol, upgraded, Arrays.copyOf(all, length), false);
            }
        }
    }

    private void vanish(String protocol, boolean upgraded, byte[] sent, boolean reset) throws IOException {
        try (Socket raw = connect(reset)) {
            Socket socket = secure(raw, protocol);
            if (upgraded) {
                upgrade(socket);
            }
            try {
                socket.getOutputStream().write(sent);
                Thread.sleep(20); // a reset discards what the server has not read yet
            } catch (SocketException serverHungUp) {
                // It may, on a message that it rejects.
            } catch (InterruptedException e) {
                throw new IllegalStateException(e);
            }
        }
    }

    private void vanishWhileReading(String protocol, byte[] request) throws IOException {
        for (int i = 0; i < 6; i++) {
            try (Socket raw = connect(i % 2 == 0)) {
                Socket socket = secure(raw, protocol);
                socket.getOutputStream().write(request);
                assertThat(socket.getInputStream().readNBytes(i * 10_000)).hasSize(i * 10_000);
            }
        }
    }

    private static void upgrade(Socket socket) throws IOException {
        socket.getOutputStream().write(ascii(UPGRADE));
        InputStream in = socket.getInputStream();
        String head = "";
        while (!head.endsWith("\r\n\r\n")) {
            int next = in.read();
            assertThat(next).as(head).isNotNegative();
            head += (char) next;
        }
        assertThat(head).startsWith("HTTP/1.1 101");
    }

    private Socket connect(boolean reset) throws IOException {
        Socket socket = new Socket(InetAddress.ofLiteral("127.0.0.1"), port);
        socket.setSoLinger(reset, 0);
        socket.setSoTimeout(30_000);
        socket.setTcpNoDelay(true);
        return socket;
    }

    private Socket secure(Socket raw, String protocol) throws IOException {
        if (tls == null) {
            return raw;
        }
        SSLSocket socket = (SSLSocket) tls.getSocketFactory().createSocket(raw, "127.0.0.1", port, false);
        SSLParameters parameters = socket.getSSLParameters();
        parameters.setApplicationProtocols(new String[] {protocol});
        socket.setSSLParameters(parameters);
        socket.startHandshake();
        return socket;
    }

    /** A WebSocket frame of zeros, masked with zeros. */
    private static byte[] message(int finAndOpcode, int length) {
        ByteBuffer frame = ByteBuffer.allocate(length + (length < 126 ? 6 : 8)).put((byte) finAndOpcode);
        return length < 126
                ? frame.put((byte) (0x80 | length)).array()
                : frame.put((byte) 0xFE).putShort((short) length).array();
    }

    private static byte[] preface() {
        return join(ascii("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"), frame(SETTINGS, 0, 0, new byte[0]));
    }

    private static byte[] frame(int type, int flags, int stream, byte[] payload) {
        return ByteBuffer.allocate(9 + payload.length)
                .putInt(payload.length << 8 | type)
                .put((byte) flags)
                .putInt(stream)
                .put(payload)
                .array();
    }

    /** An HTTP/2 header block of literals, each shorter than 127 bytes. */
    private byte[] headers(String method, String path) {
        ByteArrayOutputStream block = new ByteArrayOutputStream();
        String[] fields = {
            ":method", method, ":scheme", uri("http", "").getScheme(), ":authority", "127.0.0.1", ":path", path
        };
        for (int i = 0; i < fields.length; i++) {
            block.writeBytes(i % 2 == 0 ? new byte[1] : new byte[0]);
            block.write(fields[i].length());
            block.writeBytes(ascii(fields[i]));
        }
        return block.toByteArray();
    }

    private URI uri(String scheme, String path) {
        return URI.create(scheme + (tls == null ? "" : "s") + "://127.0.0.1:" + port + path);
    }

    private static byte[] ascii(String text) {
        return text.getBytes(US_ASCII);
    }

    private static byte[] join(byte[]... parts) {
        ByteArrayOutputStream all = new ByteArrayOutputStream();
        Arrays.stream(parts).forEach(all::writeBytes);
        return all.toByteArray();
    }

    @Override
    public void close() {
        client.shutdownNow();
    }
}
