package io.slabpool.demo;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The tests' own browser. */
class BrowserIT {

    @Test
    void closingItEndsTheDriverAndTheBrowser() throws IOException {
        List<ProcessHandle> others = ProcessHandle.current().descendants().toList();
        List<ProcessHandle> started;
        try (Browser _ = Browser.open()) {
            started = ProcessHandle.current()
                    .descendants()
                    .filter(process -> !others.contains(process))
                    .toList();
        }

        assertThat(started).hasSizeGreaterThan(1);
        // An orphan that has ended counts as alive until something reaps it, but has no command.
        await().atMost(Child.PATIENCE)
                .untilAsserted(() -> assertThat(started)
                        .filteredOn(ProcessHandle::isAlive)
                        .flatMap(process -> process.info().command().stream().toList())
                        .isEmpty());
    }
}
