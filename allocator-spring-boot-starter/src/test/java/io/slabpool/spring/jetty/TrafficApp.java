package io.slabpool.spring.jetty;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.slabpool.spring.Apps;
import io.slabpool.spring.Noise;
import jakarta.servlet.AsyncContext;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.web.servlet.ServletRegistrationBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** The server that the Jetty tests and the benchmark talk to. */
@Configuration(proxyBeanMethods = false)
@EnableAutoConfiguration
class TrafficApp {

    /** Small enough for Jetty to gather writes in a pooled buffer, as it does for a serializer's. */
    private static final int CHUNK = 4000;

    public static void main(String[] args) throws IOException {
        Apps.serveUntilInputEnds(TrafficApp.class, args);
    }

    @Bean
    ServletRegistrationBean<HttpServlet> traffic() {
        return new ServletRegistrationBean<>(new Traffic(), "/download", "/upload", "/hold", "/held", "/finish", "/gc");
    }

    private static void write(OutputStream out, long size, int seed) throws IOException {
        for (long at = 0; at < size; at += CHUNK) {
            out.write(Noise.bytes(), Noise.start(at, seed), (int) Math.min(CHUNK, size - at));
        }
    }

    private static String digest(InputStream in) throws IOException {
        try (in) {
            MessageDigest digest = MessageDigest.getInstance("SHA-256");
            in.transferTo(new DigestOutputStream(OutputStream.nullOutputStream(), digest));
            return HexFormat.of().formatHex(digest.digest());
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException(e);
        }
    }

    private static final class Traffic extends HttpServlet {

        private final transient Queue<AsyncContext> held = new ConcurrentLinkedQueue<>();

        @Override
        protected void service(HttpServletRequest request, HttpServletResponse response) throws IOException {
            response.setContentType("text/plain");
            response.setIntHeader("Client-Port", request.getRemotePort());
            response.setHeader(
                    "Virtual", Boolean.toString(Thread.currentThread().isVirtual()));
            OutputStream out = response.getOutputStream();
            switch (request.getServletPath()) {
                case "/download" -> write(out, number(request, "size"), number(request, "seed"));
                case "/upload" -> out.write(digest(request.getInputStream()).getBytes(US_ASCII));
                case "/hold" -> {
                    write(out, number(request, "size"), 0);
                    AsyncContext unfinished = request.startAsync();
                    unfinished.setTimeout(0);
                    held.add(unfinished);
                }
                case "/held" -> out.write(Integer.toString(held.size()).getBytes(US_ASCII));
                case "/finish" -> {
                    while (!held.isEmpty()) {
                        held.remove().complete();
                    }
                }
                default -> System.gc();
            }
        }

        private static int number(HttpServletRequest request, String name) {
            return Integer.parseInt(request.getParameter(name));
        }
    }
}
