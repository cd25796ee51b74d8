package io.slabpool.bench.contender;

import io.netty.buffer.AdaptiveByteBufAllocator;
import io.netty.buffer.PooledByteBufAllocator;
import java.util.List;
import java.util.Optional;

/** Everything that is measured: Slabpool's paths, and its peers. */
public enum Contender {
    FIXED_POOL("`FixedPool` handles", Kind.SLABPOOL),
    LOCAL_CACHE("`LocalCache`", Kind.SLABPOOL),
    VARIABLE_POOL("`VariablePool` handles", Kind.SLABPOOL),
    LEASE("`Lease` with `buffer()`", Kind.SLABPOOL),
    NETTY_ADAPTIVE("Netty adaptive", Kind.THREAD_SAFE_JAVA),
    NETTY_POOLED("Netty pooled", Kind.THREAD_SAFE_JAVA),
    JETTY("Jetty", Kind.THREAD_SAFE_JAVA),
    ARENA("`Arena.ofConfined`", Kind.THREAD_SAFE_JAVA),
    MALLOC("glibc malloc", Kind.OTHER),
    MIMALLOC("mimalloc", Kind.OTHER),
    FREE_LIST("Intrusive free list", Kind.OTHER);

    /** The groups that targets speak of. */
    public enum Kind {
        SLABPOOL,
        THREAD_SAFE_JAVA,
        OTHER
    }

    public final String label;
    public final Kind kind;

    Contender(String label, Kind kind) {
        this.label = label;
        this.kind = kind;
    }

    public Allocator open(Demand demand) {
        return switch (this) {
            case FIXED_POOL -> new Slabpool.Fixed(Slabpool.fixedPool(demand).build());
            case LOCAL_CACHE -> new Slabpool.Local(Slabpool.fixedPool(demand).build());
            case VARIABLE_POOL ->
                new Slabpool.Variable(Slabpool.variablePool(demand).build());
            case LEASE -> new Slabpool.Leases(Slabpool.variablePool(demand).build());
            // Without the second argument, only a running event loop gets thread-local magazines.
            case NETTY_ADAPTIVE -> new Netty(new AdaptiveByteBufAllocator(true, true));
            case NETTY_POOLED -> new Netty(new PooledByteBufAllocator(true));
            case JETTY -> new Jetty(demand);
            case ARENA -> new ConfinedArenas();
            case MALLOC -> new Malloc.Libc();
            case MIMALLOC -> new Malloc.Mimalloc();
            case FREE_LIST -> new FreeList(demand);
        };
    }

    public boolean isNetty() {
        return this == NETTY_ADAPTIVE || this == NETTY_POOLED;
    }

    public List<String> jvmArguments() {
        return isNetty() ? Netty.JVM_ARGUMENTS : List.of();
    }

    /** Says what this machine lacks to run the contender, if anything. */
    public Optional<String> obstacle() {
        return this == MIMALLOC && Malloc.findMimalloc().isEmpty()
                ? Optional.of(Malloc.MIMALLOC + " is not installed (Debian: libmimalloc2.0)")
                : Optional.empty();
    }
}
