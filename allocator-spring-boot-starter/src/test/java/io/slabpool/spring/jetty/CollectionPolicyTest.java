package io.slabpool.spring.jetty;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class CollectionPolicyTest {

    private final CollectionPolicy policy = new CollectionPolicy(() -> 1000, 0);

    @Test
    void aCollectionIsDueAtAQuarterOfThePoolOrARefusal() {
        assertThat(policy.isDue(0, 249, false)).isFalse();
        assertThat(policy.isDue(0, 250, false)).isTrue();
        assertThat(policy.isDue(0, 1, true)).isTrue();
        assertThat(policy.isDue(0, 0, true))
                .as("nothing lingers, so nothing can be found")
                .isFalse();
    }

    @Test
    void clientsThatKeepDroppingCostAHundredthOfTheTime() {
        assertThat(secondsOfCollections(200, 500, 1000)).containsExactly(0, 50, 100, 150);
    }

    @Test
    void buffersThatAreReallyHeldAreLookedAtEverMoreRarely() {
        assertThat(secondsOfCollections(2300, 1, 0))
                .containsExactly(0, 1, 3, 7, 15, 31, 63, 127, 255, 511, 1023, 1623, 2223);
    }

    @Test
    void aCollectionThatPaidOffIsFollowedUpUntilOneDoesNot() {
        policy.collected(0, 0, 500, 500);
        assertThat(policy.isDue(SECONDS.toNanos(1), 10, false)).isTrue();

        policy.collected(SECONDS.toNanos(1), 0, 10, 0);
        assertThat(policy.isDue(SECONDS.toNanos(10_000), 10, false)).isFalse();
    }

    private List<Integer> secondsOfCollections(int seconds, int pauseMillis, long reclaimed) {
        List<Integer> times = new ArrayList<>();
        for (int second = 0; second < seconds; second++) {
            if (policy.isDue(SECONDS.toNanos(second), 1000, true)) {
                policy.collected(SECONDS.toNanos(second), MILLISECONDS.toNanos(pauseMillis), 1000, reclaimed);
                times.add(second);
            }
        }
        return times;
    }
}
