package io.slabpool.spring;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Reads the manual, so that tests can hold it to what it says. */
public final class Docs {

    static final Path ROOT = Path.of("..").toAbsolutePath().normalize();

    private Docs() {}

    public static String page(String name) {
        return read(ROOT.resolve("docs").resolve(name));
    }

    static String read(Path file) {
        try {
            return Files.readString(file).replace("\r\n", "\n");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public static List<String> samples(String page, String language) {
        return Pattern.compile("```" + language + "\n(.*?)```", Pattern.DOTALL)
                .matcher(page(page))
                .results()
                .map(match -> match.group(1))
                .toList();
    }

    /** Returns the project's files whose names end so, leaving out hidden folders and what the build has made. */
    static List<Path> files(String ending) {
        return filesIn(ROOT).filter(file -> file.toString().endsWith(ending)).toList();
    }

    private static Stream<Path> filesIn(Path folder) {
        try (Stream<Path> entries = Files.list(folder)) {
            return entries
                    .filter(entry -> !entry.endsWith("target")
                            && !entry.getFileName().toString().startsWith("."))
                    .toList()
                    .stream()
                    .flatMap(entry -> Files.isDirectory(entry) ? filesIn(entry) : Stream.of(entry));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
