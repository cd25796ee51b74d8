package io.slabpool.spring.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatException;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import io.slabpool.FixedPool;
import io.slabpool.Pool;
import io.slabpool.VariablePool;
import io.slabpool.spring.Apps;
import jakarta.annotation.Resource;
import java.time.Clock;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class PoolInjectionFailureAnalyzerTest {

    record Typo(@Qualifier("oi") VariablePool pool) {}

    record CamelCase(@Qualifier("netIo") VariablePool pool) {}

    record WrongKind(@Qualifier("io") FixedPool pool) {}

    record NoneOfTheKind(FixedPool pool) {}

    record Ambiguous(Pool pool) {}

    record NoPoolAtAll(Clock clock) {}

    static class IntoAField {
        @Autowired
        @Qualifier("frames")
        FixedPool pool;
    }

    static class AsAResource {
        @Resource
        FixedPool io;
    }

    static List<Arguments> mistakes() {
        return List.of(
                arguments(Typo.class, "Did you mean @Qualifier(\"io\")?"),
                arguments(CamelCase.class, "Did you mean @Qualifier(\"net-io\")?"),
                arguments(WrongKind.class, "Inject 'io' as a VariablePool"),
                arguments(AsAResource.class, "Inject 'io' as a VariablePool"),
                arguments(NoneOfTheKind.class, "set allocator.pools.<name>.slot-size"),
                arguments(IntoAField.class, "set allocator.pools.frames.slot-size"),
                arguments(Ambiguous.class, "Say which one with @Qualifier"));
    }

    @ParameterizedTest
    @MethodSource("mistakes")
    void theReportListsThePoolsAndTheFix(Class<?> component, String fix, CapturedOutput output) {
        failToStart(component, "--allocator.pools.io=", "--allocator.pools.net-io=");

        assertThat(output)
                .containsSubsequence("FAILED TO START", "io: VariablePool", "net-io: VariablePool", "Action", fix);
    }

    @Test
    void withNoPoolItSaysHowToConfigureOne(CapturedOutput output) {
        failToStart(Typo.class);

        assertThat(output)
                .containsSubsequence(
                        "FAILED TO START", Typo.class.getName(), "There are no pools", "allocator.pools.oi.max-size");
    }

    @Test
    void withTheStarterOffItSaysSo(CapturedOutput output) {
        failToStart(Typo.class, "--allocator.pools.oi=", "--allocator.enabled=false");

        assertThat(output).containsSubsequence("FAILED TO START", "The starter is off");
    }

    @Test
    void anyOtherMissingBeanIsLeftToBoot(CapturedOutput output) {
        failToStart(NoPoolAtAll.class);

        assertThat(output).contains("Consider defining a bean of type 'java.time.Clock'");
    }

    private static void failToStart(Class<?> component, String... arguments) {
        assertThatException()
                .isThrownBy(() -> Apps.builder(component, AllocatorAutoConfiguration.class)
                        .web(WebApplicationType.NONE)
                        .run(arguments));
    }
}
