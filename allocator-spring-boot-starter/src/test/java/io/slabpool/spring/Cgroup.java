package io.slabpool.spring;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;

/** A directory of files that stands in for a cgroup. */
public record Cgroup(Path directory) {

    public static Cgroup in(Path directory, long limit) {
        Cgroup cgroup = new Cgroup(directory);
        cgroup.write("memory.stat", "inactive_file 0");
        cgroup.write("memory.max", limit);
        return cgroup.use(0);
    }

    public Cgroup use(long bytes) {
        write("memory.current", bytes);
        return this;
    }

    public String property() {
        return "allocator.pressure.cgroup=" + directory;
    }

    private void write(String file, Object content) {
        try {
            Path next = Files.writeString(directory.resolve("next"), content + "\n");
            // Windows does not replace a file while the housekeeper is reading it.
            await().pollDelay(Duration.ZERO)
                    .ignoreException(AccessDeniedException.class)
                    .untilAsserted(() -> Files.move(next, directory.resolve(file), ATOMIC_MOVE));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
