package io.slabpool;

import static io.slabpool.Bytes.MIB;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.slabpool.os.ArenaBackEnd;
import io.slabpool.os.BackEnd;
import java.lang.reflect.Method;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.InvocationInterceptor;
import org.junit.jupiter.api.extension.ReflectiveInvocationContext;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/** Runs the contracts over one access path: on each back end and kind of thread, with caching on and off. */
@ParameterizedClass(name = "{0}")
@MethodSource("setups")
@ExtendWith(ContractTest.OnTheSetupsThread.class)
abstract class ContractTest extends PoolTest implements BlockContract, ReleaseContract, WaitingContract, CloseContract {

    @Parameter
    Setup setup;

    private final AccessPath path;

    ContractTest(AccessPath path) {
        this.path = path;
    }

    static Stream<Setup> setups() {
        return IntStream.range(0, 8)
                .mapToObj(bits -> new Setup((bits & 4) == 0, (bits & 2) != 0, (bits & 1) == 0))
                .filter(setup -> !setup.mmap() || Platform.hasNativeAccess());
    }

    @Override
    public Setup setup() {
        return setup;
    }

    @Override
    public Warnings warnings() {
        return warnings;
    }

    @Override
    public Client open(long blockSize, Consumer<PoolBuilder<?>> settings) {
        PoolBuilder<?> builder = path.builder("subject", blockSize)
                .backEnd(setup.mmap() ? BackEnd.best() : new ArenaBackEnd("the test asks for it", "ask for mmap"))
                .unattended()
                .maxSize(MIB)
                .cacheSize(setup.cached() ? 32 : 0);
        settings.accept(builder);
        return path.clientOf(track(builder.build()), blockSize);
    }

    static final class OnTheSetupsThread implements InvocationInterceptor {

        @Override
        public void interceptTestMethod(
                Invocation<Void> test, ReflectiveInvocationContext<Method> method, ExtensionContext context)
                throws Throwable {
            Contract contract = (Contract) context.getRequiredTestInstance();
            Throwable failure =
                    contract.start(() -> catchThrowable(test::proceed)).join();
            if (failure != null) {
                throw failure;
            }
        }
    }
}
