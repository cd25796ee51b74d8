package io.slabpool.bench.run;

import java.util.ArrayList;
import java.util.List;

/** The flags that every measuring JVM gets. */
final class Jvm {

    private Jvm() {}

    static List<String> arguments(int heapMib) {
        return new ArrayList<>(List.of(
                "-Xms" + heapMib + "m",
                "-Xmx" + heapMib + "m",
                "-XX:+AlwaysPreTouch",
                // The cheapest write barrier, so that peers pay little for handing out objects.
                "-XX:+UseParallelGC",
                "-XX:+UseCondCardMark",
                "-XX:MaxDirectMemorySize=8g",
                "--enable-native-access=ALL-UNNAMED",
                "--sun-misc-unsafe-memory-access=allow"));
    }
}
