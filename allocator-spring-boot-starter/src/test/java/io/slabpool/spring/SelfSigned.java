package io.slabpool.spring;

import java.nio.file.Path;
import java.security.KeyStore;
import java.util.List;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;

/** A fresh certificate for loopback, so that no key is kept in the repository. */
public record SelfSigned(Path keyStore) {

    private static final String PASSWORD = "loopback";

    public static SelfSigned in(Path dir) throws Exception {
        Path file = dir.resolve("loopback.p12");
        Stream<String> options = Stream.of(
                "-genkeypair -alias loopback -keyalg EC -dname CN=localhost -ext san=ip:127.0.0.1".split(" ", -1));
        Jvm.run(new ProcessBuilder(Stream.concat(
                        Stream.of(Jvm.tool("keytool"), "-keystore", file.toString(), "-storepass", PASSWORD), options)
                .toList()));
        return new SelfSigned(file);
    }

    public List<String> serverProperties() {
        return List.of("server.ssl.key-store=" + keyStore.toUri(), "server.ssl.key-store-password=" + PASSWORD);
    }

    public SSLContext clientContext() throws Exception {
        TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
        trust.init(KeyStore.getInstance(keyStore.toFile(), PASSWORD.toCharArray()));
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(null, trust.getTrustManagers(), null);
        return context;
    }
}
