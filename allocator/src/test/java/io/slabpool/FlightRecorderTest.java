package io.slabpool;

import static io.slabpool.Bytes.MIB;
import static io.slabpool.Threads.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import jdk.jfr.consumer.RecordedEvent;
import jdk.jfr.consumer.RecordingStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FlightRecorderTest extends PoolTest {

    @Test
    @NeedsNativeAccess
    void aRecordingThatStartsLateGetsAllFourEvents(@TempDir Path directory) throws Exception {
        Container container = new CgroupFiles(directory)
                .limit(MIB)
                .use(MIB)
                .container()
                .pressureEnabled(false)
                .build();
        VariablePool pool = open(VariablePool.builder("recorded")
                .maxSize(4 * MIB)
                .compactionShare(0)
                .container(container));
        List<Movable> blocks =
                Stream.generate(() -> pool.movable(256)).limit(8000).toList();
        Map<String, RecordedEvent> events = new ConcurrentHashMap<>();

        try (RecordingStream stream = new RecordingStream()) {
            stream.onEvent(event -> {
                if (event.hasField("pool") && event.getString("pool").equals("recorded")) {
                    events.put(event.getEventType().getName(), event);
                }
            });
            stream.setReuse(false);
            stream.startAsync();
            assertThat(pool.tryLease(3 * MIB)).isNull();
            blocks.stream().filter(_ -> random.nextInt(10) > 0).forEach(Movable::close);
            container.pressure.run(0);
            eventually(() -> assertThat(events).hasSize(4));
        }

        assertThat(events.get("io.slabpool.PoolSummary").getLong("maxSize")).isEqualTo(4 * MIB);
        assertThat(events.get("io.slabpool.Exhaustion").getLong("size")).isEqualTo(3 * MIB);
        assertThat(events.get("io.slabpool.Compaction").getLong("bytes"))
                .isEqualTo(pool.stats().compactedBytes());
        assertThat(events.get("io.slabpool.Pressure").getLong("released"))
                .isEqualTo(pool.stats().pressureReleasedBytes())
                .isPositive();
        blocks.forEach(Movable::close);
    }

    @ParameterizedTest
    @ValueSource(strings = {"java.base", "java.base,jdk.jfr"})
    void withNoRecordingOrNoRecorderNoEventIsEvenLoaded(String modules, @TempDir Path scratch) throws Exception {
        String printed = Jvm.runMain(
                scratch,
                Refuses.class,
                "--enable-native-access=ALL-UNNAMED",
                "--limit-modules",
                modules,
                "-verbose:class");

        assertThat(printed)
                .contains("refused")
                .doesNotContain("ExhaustionEvent", "jdk.jfr.internal.MetadataRepository");
    }

    static final class Refuses {
        public static void main(String[] args) {
            try (FixedPool pool = FixedPool.builder("full", 64).maxSize(64).build();
                    Lease _ = pool.lease()) {
                System.out.println(pool.tryLease() == null ? "refused" : "served");
            }
        }
    }
}
