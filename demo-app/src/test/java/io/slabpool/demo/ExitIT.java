package io.slabpool.demo;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

/** How the packaged jar ends. */
class ExitIT {

    @Test
    void exitsAfterItsDurationWithEveryBlockFreed() throws Exception {
        try (Child demo = Demo.launch(
                "--demo.duration=2s", "--demo.burst-size=16MB", "--demo.threads=50", "--demo.virtual-threads=true")) {
            assertThat(demo.awaitExit()).isZero();
            assertThat(demo.output())
                    .contains("every block read back as it was written")
                    .doesNotContain("still live", "ERROR");
        }
    }

    @Test
    void aBadSettingStopsStartupAndSaysWhatIsValid() throws Exception {
        try (Child demo = Demo.launch("--demo.threads=0")) {
            assertThat(demo.awaitExit()).isOne();
            assertThat(demo.output()).contains("demo.threads", "\"0\"", "must be from 1 to 1000");
        }
    }
}
