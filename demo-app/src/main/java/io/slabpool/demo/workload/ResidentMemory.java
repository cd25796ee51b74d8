package io.slabpool.demo.workload;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.BaseUnits;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** The operating system's own account of this process's memory, for which Micrometer has no meter. Linux only. */
@Component
public final class ResidentMemory implements MeterBinder {

    private static final Path STATUS = Path.of("/proc/self/status");
    private static final Pattern RESIDENT = Pattern.compile("VmRSS:\\s*(\\d+) kB");

    /** Returns null where the system does not tell. */
    public @Nullable Long bytes() {
        try {
            Matcher line = RESIDENT.matcher(Files.readString(STATUS, ISO_8859_1));
            return line.find() ? Long.parseLong(line.group(1)) * 1024 : null;
        } catch (IOException _) {
            return null;
        }
    }

    @Override
    public void bindTo(MeterRegistry registry) {
        if (bytes() != null) {
            Gauge.builder("process.resident.memory", this::bytes)
                    .description("Physical memory that the process occupies, heap and pools included")
                    .baseUnit(BaseUnits.BYTES)
                    .register(registry);
        }
    }
}
