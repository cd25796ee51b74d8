package io.slabpool.bench.run;

import static io.slabpool.bench.contender.Contender.JEMALLOC;

import java.io.File;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** A JVM that runs one trial, and answers each line of its input with a line of figures. */
public final class Jvm implements AutoCloseable {

    private static final int PATIENCE_MINUTES = 5;

    /** Left alone, the C allocators give pages back between two turns, and pay to fault them in again. */
    private static final Map<String, String> KEEP_PAGES = Map.ofEntries(
            Map.entry("MIMALLOC_DECOMMIT_DELAY", "10000"),
            Map.entry("MIMALLOC_SEGMENT_DECOMMIT_DELAY", "10000"),
            Map.entry("MIMALLOC_PURGE_DELAY", "10000"),
            Map.entry("MALLOC_TRIM_THRESHOLD_", Long.toString(4L << 30)),
            Map.entry("MALLOC_TOP_PAD_", Long.toString(64 << 20)),
            Map.entry("MALLOC_MMAP_THRESHOLD_", Long.toString(16 << 20)));

    private final Process process;
    private final PrintWriter requests;

    Jvm(ProcessBuilder command) {
        try {
            process = command.redirectError(ProcessBuilder.Redirect.INHERIT).start();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        requests = new PrintWriter(process.outputWriter(), true);
        CompletableFuture.delayedExecutor(PATIENCE_MINUTES, TimeUnit.MINUTES).execute(process::destroyForcibly);
    }

    /** Returns the command that starts a trial's JVM with the given build of the engine. */
    public static ProcessBuilder command(Trial trial, Path engine, List<String> program) {
        List<String> words = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xms" + trial.heapMib() + "m",
                "-Xmx" + trial.heapMib() + "m",
                "-XX:+AlwaysPreTouch",
                // The cheapest write barrier, so that peers pay little for handing out objects.
                "-XX:+UseParallelGC",
                "-XX:+UseCondCardMark",
                "-XX:MaxDirectMemorySize=16g",
                "-XX:+DisplayVMOutputToStderr",
                "-Xlog:disable",
                "-XX:-UseDynamicNumberOfCompilerThreads",
                "-XX:CompileCommand=quiet",
                "-XX:CompileCommand=dontinline,io.slabpool.bench.*::step",
                // The optimizing compiler's own memory would count as the contender's.
                trial.timed() ? "-XX:+UseTransparentHugePages" : "-XX:TieredStopAtLevel=1",
                "--enable-native-access=ALL-UNNAMED",
                "--sun-misc-unsafe-memory-access=allow",
                "-Dtrial=" + trial.id().replace(Trial.BASELINE, ""),
                "-cp",
                engine + File.pathSeparator + System.getProperty("java.class.path")));
        words.addAll(trial.contender().flags());
        words.addAll(program);
        ProcessBuilder command = new ProcessBuilder(words);
        command.environment().putAll(trial.timed() ? KEEP_PAGES : Map.of());
        if (trial.contender() == JEMALLOC) {
            // Makes room for its thread-local variables, without which it can only be preloaded.
            command.environment().put("GLIBC_TUNABLES", "glibc.rtld.optional_static_tls=8192");
            command.environment().put("MALLOC_CONF", "background_thread:true");
        }
        return command;
    }

    String measure() {
        requests.println();
        String failure = "a JVM failed, or had not finished in " + PATIENCE_MINUTES + " minutes";
        return process.inputReader().lines().findFirst().orElseThrow(() -> new IllegalStateException(failure));
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }
}
