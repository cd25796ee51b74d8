package io.slabpool;

import io.slabpool.core.Engine;
import io.slabpool.leak.Holding;
import io.slabpool.store.KeyValueStore;
import io.slabpool.support.StackRoom;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** A store, or a place in the application's code, and how much of a pool it held at one moment. Immutable. */
public final class Holder {

    /** What the memory is held through. */
    public enum Kind {
        LEASE,
        MOVABLE,
        SPOOL,
        ARENA,
        STORE
    }

    private final Kind kind;
    private final String name;
    private final long bytes;
    private final long leakedBytes;
    private final List<String> stack;

    private Holder(Holding site) {
        this.kind = Kind.valueOf(site.kind().name());
        this.name = site.frames().getFirst();
        this.bytes = site.bytes();
        this.leakedBytes = site.leakedBytes();
        this.stack = site.frames();
    }

    private Holder(KeyValueStore store) {
        this.kind = Kind.STORE;
        this.name = store.name;
        this.bytes = store.account.bytes();
        this.leakedBytes = 0;
        this.stack = List.of();
    }

    static List<Holder> of(Engine pool) {
        StackRoom.ensure();
        pool.leaks.report();
        return Stream.concat(
                        pool.leaks.holdings().stream().map(Holder::new),
                        pool.stores.all().stream().map(Holder::new))
                .sorted(Comparator.comparingLong(Holder::bytes).reversed())
                .toList();
    }

    /** Returns what the memory is held through. */
    public Kind kind() {
        return kind;
    }

    /** Returns the store's name, or the first frame of the {@link #stack}. */
    public String name() {
        return name;
    }

    /** Returns the bytes of its blocks. Except for a store, that may be an estimate from a sample. */
    public long bytes() {
        return bytes;
    }

    /** Returns the part of {@link #bytes} whose owners were garbage-collected unclosed, and which will never come back. */
    public long leakedBytes() {
        return leakedBytes;
    }

    /** Returns up to 16 frames that led to the call of the pool, the nearest first; none for a store. */
    public List<String> stack() {
        return stack;
    }

    @Override
    public String toString() {
        return "Holder[" + kind + " " + name + ", bytes=" + bytes + "]";
    }
}
