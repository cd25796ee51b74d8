package io.slabpool.spring;

import java.io.IOException;
import java.io.OutputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Configuration;

/** Starts whole applications on loopback, and talks to them. */
public final class Apps {

    private static final HttpClient CLIENT =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    @Configuration(proxyBeanMethods = false)
    @EnableAutoConfiguration
    public static class Everything {}

    private Apps() {}

    public static SpringApplicationBuilder builder(Class<?>... sources) {
        return new SpringApplicationBuilder(sources)
                .registerShutdownHook(false)
                .properties("spring.main.banner-mode=off", "server.address=127.0.0.1", "server.port=0");
    }

    public static ConfigurableApplicationContext serve(Class<?> application, String... properties) {
        return builder(application)
                .web(WebApplicationType.SERVLET)
                .run(Stream.of(properties).map(property -> "--" + property).toArray(String[]::new));
    }

    /** For a benchmark's server. It writes its port to the file that the first argument names. */
    public static void serveUntilInputEnds(Class<?> application, String... args) throws IOException {
        try (var app = builder(application).run(args)) {
            Files.writeString(Path.of(args[0]), Integer.toString(port(app)));
            System.in.transferTo(OutputStream.nullOutputStream());
        }
    }

    public static int port(ApplicationContext app) {
        return app.getEnvironment().getRequiredProperty("local.server.port", Integer.class);
    }

    public static HttpResponse<String> get(ApplicationContext app, String path)
            throws IOException, InterruptedException {
        return CLIENT.send(request(app, path).build(), HttpResponse.BodyHandlers.ofString());
    }

    public static HttpResponse<String> post(ApplicationContext app, String path, String json)
            throws IOException, InterruptedException {
        HttpRequest.Builder request = request(app, path)
                .header("Content-Type", "application/json")
                .POST(HttpRequest.BodyPublishers.ofString(json));
        return CLIENT.send(request.build(), HttpResponse.BodyHandlers.ofString());
    }

    private static HttpRequest.Builder request(ApplicationContext app, String path) {
        return HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port(app) + path));
    }
}
