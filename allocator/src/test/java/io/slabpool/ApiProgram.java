package io.slabpool;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Supplier;

/**
 * Calls the whole public API of two pools in a seeded order, with sizes at the edges. The reference is what each owner
 * must hold: every one is filled with a byte of its own, and is checked when it ends. It needs no library, so that it
 * can run in a JVM or a class loader of its own.
 */
public final class ApiProgram {

    private static final int MOST_OWNERS = 60;
    private static final long MAX_SIZE = 2 << 20;
    private static final int[] EDGES = {0, 1, 15, 16, 17, 64, 65, 4095, 4096, 4097, 65_535, 65_536, 65_537, 300_000};

    private record Owner(Supplier<byte[]> content, int size, byte filling, Runnable end) {}

    final VariablePool variable;
    final FixedPool fixed;

    private final Random random;
    private final Store store;
    private final Map<Integer, byte[]> stored = new HashMap<>();
    private final List<Owner> owners = new ArrayList<>(2 * MOST_OWNERS);

    public ApiProgram(long seed) {
        random = new Random(seed * 0x9E3779B97F4A7C15L);
        variable =
                configured(VariablePool.builder("variable")).maxSize(MAX_SIZE).build();
        fixed = configured(FixedPool.builder("fixed", 1 + random.nextInt(300)))
                .maxSize(MAX_SIZE / 32)
                .build();
        store = variable.store().maxSize(MAX_SIZE / 4).seed(seed).build();
    }

    private <B extends PoolBuilder<B>> B configured(PoolBuilder<B> builder) {
        return builder.unattended().wipeOnFree(random.nextBoolean()).cacheSize(random.nextInt(3) * 20);
    }

    /** Makes one call, or the few that start or end an owner. A full pool is no fault. */
    public void step() {
        try {
            if (owners.size() > random.nextInt(MOST_OWNERS)) {
                end(owners.remove(random.nextInt(owners.size())));
            } else {
                act(random.nextBoolean() ? variable : fixed, anySize(), (byte) random.nextInt(1, 256));
            }
        } catch (PoolExhaustedException _) {
            // It has changed nothing, as the checks of all the others will show.
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } catch (InterruptedException e) {
            throw new AssertionError(e);
        }
    }

    /** Ends every owner, and returns how many blocks are still live. */
    public long finish() {
        while (!owners.isEmpty()) {
            end(owners.removeLast());
        }
        store.clear();
        return variable.stats().liveBlocks() + fixed.stats().liveBlocks();
    }

    public void check() {
        Invariants.check(variable);
        Invariants.check(fixed);
    }

    private void act(Pool pool, int size, byte filling) throws IOException, InterruptedException {
        int slot = (int) fixed.stats().slotSize();
        switch (random.nextInt(16)) {
            case 0 -> own(variable, variable.allocate(size + 1L), size + 1, filling);
            case 1 ->
                own(
                        fixed,
                        random.nextBoolean() ? fixed.allocate() : fixed.allocate(Duration.ofNanos(1)),
                        slot,
                        filling);
            case 2 ->
                own(
                        random.nextBoolean() ? variable.tryLease(size) : variable.lease(size, Duration.ofNanos(1)),
                        filling);
            case 3 -> own(fixed.lease(), filling);
            case 4 -> own(pool instanceof FixedPool ? fixed.movable() : variable.movable(size), filling);
            case 5 -> ownSpool(size, filling);
            case 6 -> ownArena(size, filling);
            case 7 -> ownBatch(new long[random.nextInt(150)], slot, filling);
            case 8 -> {
                try (LocalCache local = fixed.localCache()) {
                    local.free(local.allocate());
                    own(fixed, local.allocate(), slot, filling);
                }
            }
            case 9 -> ownResized(size + 1, anySize() + 1, filling);
            case 10 -> {
                pool.setCacheSize(random.nextInt(3) * 20);
                long maxSize = pool.maxSize();
                try {
                    pool.setMaxSize(maxSize - random.nextLong(maxSize / 2));
                } finally {
                    pool.setMaxSize(maxSize);
                }
            }
            case 11 -> {
                if (random.nextInt(4) == 0) {
                    pool.trim();
                } else {
                    new ManualClock(pool).advance(Duration.ofSeconds(3));
                }
            }
            default -> useStore(random.nextInt(200), filled(size, filling));
        }
    }

    private void own(Pool pool, long handle, int size, byte filling) {
        pool.segment(handle).fill(filling);
        long[] current = {handle};
        Supplier<byte[]> content = () -> {
            current[0] = pool.relocate(current[0]);
            return pool.memory().asSlice(pool.offset(current[0]), size).toArray(JAVA_BYTE);
        };
        owners.add(new Owner(content, size, filling, () -> pool.free(current[0])));
    }

    private void own(Lease lease, byte filling) {
        if (lease != null) {
            own(lease.segment(), filling, lease::close);
        }
    }

    private void own(MemorySegment view, byte filling, Runnable end) {
        owners.add(new Owner(
                () -> view.toArray(JAVA_BYTE), (int) view.fill(filling).byteSize(), filling, end));
    }

    private void own(Movable block, byte filling) {
        try (Pin pin = block.pin()) {
            pin.segment().fill(filling);
        }
        owners.add(new Owner(block::toByteArray, (int) block.size(), filling, block::close));
    }

    private void ownResized(int from, int to, byte filling) {
        long handle = variable.allocate(from);
        try {
            variable.segment(handle).fill(filling);
            handle = variable.reallocate(handle, to);
            expect(
                    variable.segment(handle).asSlice(0, Math.min(from, to)).toArray(JAVA_BYTE),
                    Math.min(from, to),
                    filling);
        } finally {
            own(variable, handle, 1, filling);
        }
    }

    private void ownBatch(long[] handles, int slot, byte filling) {
        fixed.allocateAll(handles);
        for (long handle : handles) {
            fixed.segment(handle).fill(filling);
        }
        Supplier<byte[]> content = () -> {
            for (long handle : handles) {
                expect(fixed.segment(handle).toArray(JAVA_BYTE), slot, filling);
            }
            return new byte[0];
        };
        owners.add(new Owner(content, 0, filling, () -> fixed.freeAll(handles)));
    }

    private void ownSpool(int size, byte filling) throws IOException {
        Spool spool = variable.spool(size);
        int written = 0;
        try {
            spool.outputStream().write(filled(size, filling));
            written = size;
        } finally {
            owners.add(new Owner(() -> contentOf(spool), written, filling, spool::close));
        }
    }

    /** An arena is confined to its thread, and a program may go on in another. */
    private void ownArena(int size, byte filling) {
        try (Arena arena = variable.arena()) {
            long alignment = 1L << random.nextInt(14);
            MemorySegment first = arena.allocate(size, alignment);
            expect(first.toArray(JAVA_BYTE), size, (byte) (first.address() % alignment == 0 ? 0 : 1));
            first.fill(filling);
            arena.allocate(anySize()).fill((byte) 0);
            expect(first.toArray(JAVA_BYTE), size, filling);
        }
    }

    private void useStore(int number, byte[] value) {
        byte[] key = filled(number % 7, (byte) number);
        byte[] expected = stored.remove(Arrays.hashCode(key));
        byte[] found = store.get(key);
        if (found != null && expected != null && !Arrays.equals(found, expected)) {
            throw new AssertionError("The store has the wrong value for key " + number);
        }
        if (random.nextInt(4) == 0) {
            store.remove(key);
        } else if (store.put(key, value)) {
            stored.put(Arrays.hashCode(key), value);
        }
    }

    private static void end(Owner owner) {
        try {
            expect(owner.content.get(), owner.size, owner.filling);
        } finally {
            owner.end.run();
        }
    }

    private int anySize() {
        return random.nextBoolean() ? EDGES[random.nextInt(EDGES.length)] : random.nextInt(600);
    }

    private static byte[] contentOf(Spool spool) {
        try {
            return spool.inputStream().readAllBytes();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static void expect(byte[] content, int size, byte filling) {
        if (!Arrays.equals(content, filled(size, filling))) {
            throw new AssertionError("An owner of " + size + " bytes has lost them");
        }
    }

    private static byte[] filled(int size, byte filling) {
        byte[] bytes = new byte[size];
        Arrays.fill(bytes, filling);
        return bytes;
    }
}
