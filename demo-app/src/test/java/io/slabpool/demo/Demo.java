package io.slabpool.demo;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The packaged demo, started with plain {@code java -jar} on a free port. */
record Demo(Child process, URI address) implements AutoCloseable {

    static Demo start(String... arguments) throws IOException {
        Child process = launch(arguments);
        try {
            return new Demo(process, URI.create(process.awaitOutput("Watch the pools at (\\S+) ")));
        } catch (RuntimeException | AssertionError e) {
            process.close();
            throw e;
        }
    }

    static Child launch(String... arguments) throws IOException {
        Path java = Path.of(System.getProperty("java.home"), "bin", "java");
        List<String> command =
                new ArrayList<>(List.of(java.toString(), "-Xmx96m", "-Dserver.port=0", "-jar", "target/demo-app.jar"));
        command.addAll(List.of(arguments));
        return new Child(command);
    }

    Http http() {
        return new Http(address);
    }

    @Override
    public void close() {
        process.close();
    }
}
