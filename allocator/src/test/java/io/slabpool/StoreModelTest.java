package io.slabpool;

import static io.slabpool.Bytes.KIB;
import static io.slabpool.Bytes.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import io.slabpool.os.ArenaBackEnd;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Seeded programs on stores of random settings, beside other users of their pool, against a map. A store may lose an entry
 * that the map has only if it has counted an eviction for it.
 */
class StoreModelTest extends StoreFixture {

    private static final int STEPS = 30_000;

    private long millis;

    private final class Subject {
        record Entry(ByteBuffer value, long written, long read) {}

        final long timeToLive = random.nextBoolean() ? 0 : 1 + random.nextInt(3000);

        /** Under 256 ms it is exact. */
        final long timeToIdle = random.nextBoolean() ? 0 : 1 + random.nextInt(255);

        final int keys = 1 << random.nextInt(15);
        final Map<ByteBuffer, Entry> model = new HashMap<>();
        final Store store;
        long lost;

        Subject(VariablePool pool) {
            store = storeIn(pool)
                    .timeToLive(Duration.ofMillis(timeToLive))
                    .timeToIdle(Duration.ofMillis(timeToIdle))
                    .maxEntries(random.nextInt(4) == 0 ? random.nextInt(keys + 1) : Long.MAX_VALUE)
                    .maxSize(random.nextInt(4) == 0 ? 1 + random.nextLong(MIB) : Long.MAX_VALUE)
                    .build();
        }

        void step(int largest) {
            int number = random.nextInt(keys);
            byte[] key = value(number, number % 97 == 96 ? 300 : number % 23);
            switch (random.nextInt(10)) {
                case 0 -> remove(key);
                case 1 -> compare(key, store.peek(key), false);
                case 2, 3, 4 -> compare(key, store.get(key), true);
                case 5 -> putIfAbsent(key, anyValue(largest));
                default -> put(key, anyValue(largest));
            }
        }

        void put(byte[] key, byte[] value) {
            note(key, value, store.put(key, value));
        }

        void putIfAbsent(byte[] key, byte[] value) {
            long rejections = rejections();
            byte[] existing = store.putIfAbsent(key, value);
            compare(key, existing, true);
            if (existing == null) {
                note(key, value, rejections() == rejections);
            }
        }

        void remove(byte[] key) {
            byte[] before = store.peek(key);
            compare(key, before, false);
            assertThat(store.remove(key)).isEqualTo(before != null);
            model.remove(ByteBuffer.wrap(key));
        }

        void compare(byte[] key, byte[] found, boolean isUse) {
            Entry expected = model.get(ByteBuffer.wrap(key));
            if (found != null) {
                assertThat(isLive(expected) && expected.value.equals(ByteBuffer.wrap(found)))
                        .isTrue();
                model.put(
                        ByteBuffer.wrap(key),
                        new Entry(expected.value, expected.written, isUse ? millis : expected.read));
            } else if (isLive(model.remove(ByteBuffer.wrap(key)))) {
                assertThat(++lost).isLessThanOrEqualTo(store.stats().evictions());
            }
        }

        @SuppressWarnings("ByteBufferBackingArray") // they are all wrapped
        void compareAll() {
            Set<ByteBuffer> listed = new HashSet<>();
            store.keys()
                    .forEach(key -> assertThat(listed.add(ByteBuffer.wrap(key))).isTrue());
            List.copyOf(model.keySet()).forEach(key -> compare(key.array(), store.peek(key.array()), false));
            assertThat(listed.equals(model.keySet())).isTrue();
            store.cleanUp();
            assertThat(store.stats().entries()).isEqualTo(model.size());
        }

        void clear() {
            store.clear();
            model.clear();
        }

        private void note(byte[] key, byte[] value, boolean stored) {
            model.compute(
                    ByteBuffer.wrap(key), (_, _) -> stored ? new Entry(ByteBuffer.wrap(value), millis, millis) : null);
        }

        private boolean isLive(Entry entry) {
            return entry != null
                    && (timeToLive == 0 || millis < entry.written + timeToLive)
                    && (timeToIdle == 0 || millis < entry.read + timeToIdle);
        }

        private long rejections() {
            return store.stats().rejectedAsTooLarge() + store.stats().rejectedForRoom();
        }
    }

    static IntStream seeds() {
        return IntStream.range(0, Integer.getInteger("slabpool.storeSeeds", 40));
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void storesBehaveAsMapsThatMayEvict(int seed) {
        random.setSeed(seed * 0x9E3779B97F4A7C15L);
        long maxSize = ((16 * KIB) << random.nextInt(12)) + (random.nextBoolean() ? 0 : random.nextInt(5000));
        VariablePool.Builder builder =
                VariablePool.builder("model").maxSize(maxSize).wipeOnFree(random.nextBoolean());
        switch (random.nextInt(6)) {
            case 0 -> builder.backEnd(new ArenaBackEnd("the test says so", "do nothing"));
            case 1 -> builder.backEnd(new ScriptedBackEnd(16 << 10));
            case 2 -> builder.alignment(256);
            default -> {}
        }
        VariablePool pool = open(builder.unattended());
        ManualClock housekeeper = new ManualClock(pool);
        List<Subject> subjects = Stream.generate(() -> new Subject(pool))
                .limit(1 + random.nextInt(4))
                .toList();
        Queue<Lease> others = new ArrayDeque<>();
        int largest = 0;

        for (int step = 0; step < STEPS; step++) {
            Subject subject = subjects.get(random.nextInt(subjects.size()));
            if (step % 3000 == 0) {
                largest = 8 << random.nextInt(12);
                subjects.forEach(Subject::compareAll);
                Invariants.check(pool);
            }
            switch (random.nextInt(5000) == 0 ? -1 : random.nextInt(500)) {
                case -1 -> subject.clear();
                case 0 -> pool.trim();
                case 1 -> housekeeper.advance(DELAY);
                case 2 ->
                    Stream.ofNullable(pool.tryLease(random.nextLong(maxSize / 4)))
                            .forEach(others::add);
                case 3, 4 -> Stream.ofNullable(others.poll()).forEach(Lease::close);
                case 5 -> subject.put(key(-1), value(step, random.nextInt((int) Math.min(maxSize / 3, 2 * MIB))));
                case 6, 7, 8 -> {
                    int time = random.nextInt(20);
                    millis += time;
                    pass(Duration.ofMillis(time));
                }
                default -> subject.step(largest);
            }
        }

        others.forEach(Lease::close);
        subjects.forEach(Subject::compareAll);
        Invariants.check(pool);
        subjects.forEach(Subject::clear);
        assertThat(pool.stats().liveBlocks()).isZero();
    }

    private byte[] anyValue(int largest) {
        return value(random.nextLong(), random.nextInt(20) == 0 ? 0 : random.nextInt(largest));
    }
}
