package io.slabpool.spring;

import java.util.List;
import java.util.stream.Stream;
import org.springframework.boot.autoconfigure.AutoConfigurationImportFilter;
import org.springframework.boot.autoconfigure.AutoConfigurationMetadata;
import org.springframework.context.EnvironmentAware;
import org.springframework.core.env.Environment;

/**
 * Keeps Boot from configuring the network libraries on the tests' class path, unless a test names them in {@code
 * test.libraries}. Otherwise every application would open a gRPC port and look for a Redis server. The web server is
 * Jetty unless Tomcat is named.
 */
final class OptionalLibraries implements AutoConfigurationImportFilter, EnvironmentAware {

    private static final List<String> PACKAGES =
            List.of("reactor.netty", "http.client", "webclient", "data.redis", "grpc", "restclient", "tomcat");

    private List<String> unwanted = PACKAGES;

    @Override
    public void setEnvironment(Environment environment) {
        List<String> wanted = List.of(environment.getProperty("test.libraries", String[].class, new String[0]));
        unwanted = Stream.concat(PACKAGES.stream(), wanted.contains("tomcat") ? Stream.of("jetty") : Stream.empty())
                .filter(name -> !wanted.contains(name))
                .toList();
    }

    @Override
    public boolean[] match(String[] classes, AutoConfigurationMetadata metadata) {
        boolean[] kept = new boolean[classes.length];
        for (int i = 0; i < classes.length; i++) {
            String type = String.valueOf(classes[i]);
            kept[i] = unwanted.stream().noneMatch(name -> type.startsWith("org.springframework.boot." + name + "."));
        }
        return kept;
    }
}
