package io.slabpool.spring.web;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.BufferedReader;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.Socket;

/** A request on loopback whose client may stall or vanish at any byte. */
final class RawRequest implements AutoCloseable {

    private final Socket socket;
    private final BufferedReader answer;

    /** Sends the head, for a body of that length. */
    RawRequest(int port, String methodAndPath, String contentType, long length) throws IOException {
        socket = new Socket(InetAddress.ofLiteral("127.0.0.1"), port);
        socket.setSoTimeout(60_000);
        answer = new BufferedReader(new InputStreamReader(socket.getInputStream(), ISO_8859_1));
        byte[] head = (methodAndPath + " HTTP/1.1\r\nHost: 127.0.0.1\r\nConnection: close\r\nContent-Type: "
                        + contentType + "\r\nContent-Length: " + length + "\r\n\r\n")
                .getBytes(ISO_8859_1);
        send(head, 0, head.length);
    }

    void send(byte[] bytes, int offset, int length) throws IOException {
        socket.getOutputStream().write(bytes, offset, length);
    }

    int status() throws IOException {
        String line = answer.readLine();
        if (line == null) {
            throw new EOFException("The server closed the connection with no answer");
        }
        return Integer.parseInt(line.substring("HTTP/1.1 ".length(), "HTTP/1.1 200".length()));
    }

    /** Reads on from the status, for as many bytes as the answer says it has. */
    String body() throws IOException {
        long length = 0;
        for (String header = answer.readLine(); !header.isEmpty(); header = answer.readLine()) {
            if (header.startsWith("Content-Length: ")) {
                length = Long.parseLong(header.substring("Content-Length: ".length()));
            }
        }
        StringBuilder body = new StringBuilder();
        while (body.length() < length) {
            body.append((char) answer.read());
        }
        return body.toString();
    }

    void reset() throws IOException {
        socket.setSoLinger(true, 0);
        socket.close();
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }
}
