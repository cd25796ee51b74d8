package io.slabpool.demo;

import static org.junit.jupiter.api.Assertions.fail;
import static org.junit.jupiter.api.Assumptions.abort;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.junit.jupiter.api.condition.OS;

/** Finds the programs that some tests need. Nothing is downloaded. */
final class Tools {

    private Tools() {}

    /** Returns the first of the names that is on PATH; without one the test is skipped, or fails if tools are required. */
    static Path find(String... names) {
        assumeTrue(OS.LINUX.isCurrentOs(), "It is written for Linux's " + names[0]);
        String[] folders = System.getenv().getOrDefault("PATH", "").split(File.pathSeparator, -1);
        return Arrays.stream(names)
                .flatMap(name -> Arrays.stream(folders).map(folder -> Path.of(folder, name)))
                .filter(file -> Files.isRegularFile(file) && Files.isExecutable(file))
                .findFirst()
                .orElseGet(() -> missing(names[0]));
    }

    private static Path missing(String name) {
        if (Boolean.getBoolean("slabpool.requireTools")) {
            return fail(name + " is not on PATH, and slabpool.requireTools forbids skipping its tests");
        }
        System.err.println("SKIPPED: " + name + " is not on PATH; install it to run this test");
        return abort(name + " is not on PATH");
    }
}
