package io.slabpool;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.concurrent.locks.LockSupport;

/** A directory that stands for a cgroup v2. Each file is replaced in one step, as a reader of the kernel's would see it. */
record CgroupFiles(Path directory) {

    CgroupFiles limit(long bytes) {
        return write("memory.max", bytes).write("memory.high", "max").write("memory.stat", "anon 1\ninactive_file 0");
    }

    CgroupFiles use(long bytes) {
        return write("memory.current", bytes);
    }

    CgroupFiles child(String name) {
        return new CgroupFiles(directory.resolve(name));
    }

    CgroupFiles write(String file, Object content) {
        try {
            Path next = Files.writeString(Files.createDirectories(directory).resolve("next"), content + "\n");
            for (int tries = 1; ; tries++) {
                try {
                    Files.move(next, directory.resolve(file), StandardCopyOption.ATOMIC_MOVE);
                    return this;
                } catch (AccessDeniedException beingRead) { // which on Windows keeps a file from being replaced
                    if (tries == 5000) {
                        throw beingRead;
                    }
                    LockSupport.parkNanos(1_000_000);
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    Container.Builder container() {
        return Container.builder().cgroup(directory);
    }
}
