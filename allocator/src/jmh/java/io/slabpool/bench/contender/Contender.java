package io.slabpool.bench.contender;

import static io.slabpool.bench.contender.Slabpool.fixedPool;
import static io.slabpool.bench.contender.Slabpool.variablePool;

import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ThreadFactory;
import java.util.stream.Stream;

/** Everything that is measured, Slabpool's paths and its peers, with the setup that suits each best. */
public enum Contender {
    FIXED_POOL("`FixedPool`", Kind.SLABPOOL),
    ARRAYS("`allocateAll` and `freeAll`", Kind.SLABPOOL),
    HUGE_PAGES("`huge-pages: true`", Kind.SLABPOOL),
    LOCAL_CACHE("`LocalCache`", Kind.SLABPOOL),
    VARIABLE_POOL("`VariablePool`", Kind.SLABPOOL),
    LEASE("`Lease`", Kind.SLABPOOL),
    GUARD_VIEWS("`guard-views: true`", Kind.SLABPOOL),
    MOVABLE("`Movable`", Kind.SLABPOOL),
    NETTY_ADAPTIVE_OWN_THREAD("Netty adaptive, own thread", Kind.JAVA),
    NETTY_ADAPTIVE("Netty adaptive", Kind.JAVA),
    NETTY_ADAPTIVE_TRIMMED("Netty adaptive, trimmed", Kind.JAVA),
    NETTY_POOLED_OWN_THREAD("Netty pooled, own thread", Kind.JAVA),
    JETTY("Jetty", Kind.JAVA),
    ARENA("`Arena.ofConfined`", Kind.JAVA),
    MALLOC("glibc", Kind.OTHER),
    MALLOC_TRIMMED("glibc, trimmed", Kind.OTHER),
    JEMALLOC("jemalloc", Kind.OTHER),
    MIMALLOC("mimalloc 2", Kind.MIMALLOCS),
    MIMALLOC_3("mimalloc 3", Kind.MIMALLOCS),
    FREE_LIST("Free list", Kind.TEXTBOOK),
    NOTHING("No allocation", Kind.OTHER);

    /** The groups that targets speak of, and the rest. */
    public enum Kind {
        SLABPOOL,
        JAVA,
        MIMALLOCS,
        TEXTBOOK,
        OTHER
    }

    private record Library(String file, String source) {

        Optional<Path> find() {
            String debian = "/usr/lib/" + System.getProperty("os.arch").replace("amd64", "x86_64") + "-linux-gnu";
            return Stream.of("target/mimalloc/lib", debian, "/usr/lib64", "/usr/lib", "/usr/local/lib")
                    .map(folder -> Path.of(folder, file).toAbsolutePath())
                    .filter(Files::exists)
                    .findFirst();
        }
    }

    private static final Map<Contender, Library> LIBRARIES = Map.of(
            JEMALLOC, new Library("libjemalloc.so.2", "install Debian's libjemalloc2"),
            MIMALLOC, new Library("libmimalloc.so.2", "install Debian's libmimalloc2.0"),
            MIMALLOC_3, new Library("libmimalloc.so.3", "the script installs it if micromamba is on the PATH"));

    /** Left alone, Netty does without {@code Unsafe} on Java 25, and without thread-local magazines in a small heap. */
    private static final List<String> NETTY_FLAGS = List.of(
            "--add-opens=java.base/java.nio=ALL-UNNAMED",
            "--add-opens=java.base/jdk.internal.misc=ALL-UNNAMED",
            "-Dio.netty.noUnsafe=false",
            "-Dio.netty.tryReflectionSetAccessible=true",
            "-Dio.netty.allocator.lowMemory=false",
            "-Dio.netty.buffer.checkAccessible=false",
            "-Dio.netty.buffer.checkBounds=false",
            "-Dio.netty.leakDetection.level=disabled",
            "-Dio.netty.jfr.enabled=false");

    public final String label;
    public final Kind kind;

    Contender(String label, Kind kind) {
        this.label = label;
        this.kind = kind;
    }

    public Allocator open(Demand demand) {
        return switch (this) {
            case FIXED_POOL, ARRAYS -> new Slabpool.Fixed(fixedPool(demand).build());
            case HUGE_PAGES ->
                new Slabpool.Fixed(fixedPool(demand).hugePages(true).build());
            case LOCAL_CACHE -> new Slabpool.Local(fixedPool(demand).build());
            case VARIABLE_POOL -> new Slabpool.Variable(variablePool(demand).build());
            case LEASE -> new Slabpool.Leases(variablePool(demand).build());
            case GUARD_VIEWS ->
                new Slabpool.Leases(variablePool(demand).guardViews(true).build());
            case MOVABLE -> new Slabpool.Movables(variablePool(demand).build());
            case NETTY_ADAPTIVE_OWN_THREAD, NETTY_ADAPTIVE, NETTY_ADAPTIVE_TRIMMED -> new JavaPeers.Netty(false);
            case NETTY_POOLED_OWN_THREAD -> new JavaPeers.Netty(true);
            case JETTY -> new JavaPeers.Jetty(demand);
            case ARENA -> new JavaPeers.ConfinedArenas();
            case MALLOC, MALLOC_TRIMMED, JEMALLOC, MIMALLOC, MIMALLOC_3 -> new Malloc();
            case FREE_LIST -> new FreeList(demand);
            case NOTHING ->
                _ -> new Blocks() {
                    @Override
                    public void allocate(int index, int size) {}

                    @Override
                    public void write(int index, int at) {}

                    @Override
                    public void free(int index) {}
                };
        };
    }

    public String slug() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    public ThreadFactory platformThreads() {
        return name().endsWith("OWN_THREAD")
                ? new DefaultThreadFactory("worker", true)
                : Thread.ofPlatform().daemon().factory();
    }

    public List<String> flags() {
        List<String> flags = new ArrayList<>(name().startsWith("NETTY") ? NETTY_FLAGS : List.of());
        if (name().endsWith("TRIMMED")) {
            flags.add("-XX:TrimNativeHeapInterval=5000");
        }
        if (LIBRARIES.containsKey(this)) {
            LIBRARIES.get(this).find().ifPresent(path -> flags.add("-Dmalloc.library=" + path));
        }
        return flags;
    }

    /** Says what this machine lacks to run the contender, if anything. */
    public Optional<String> obstacle() {
        if (this == HUGE_PAGES && !hasHugePages()) {
            return Optional.of("transparent huge pages are off");
        }
        return Optional.ofNullable(LIBRARIES.get(this))
                .filter(library -> library.find().isEmpty())
                .map(library -> library.file + " is missing: " + library.source);
    }

    private static boolean hasHugePages() {
        try {
            Path mode = Path.of("/sys/kernel/mm/transparent_hugepage/enabled");
            return !Files.readString(mode).contains("[never]");
        } catch (IOException builtWithoutThem) {
            return false;
        }
    }
}
