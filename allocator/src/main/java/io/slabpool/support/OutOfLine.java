package io.slabpool.support;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.function.Consumer;

/**
 * A slow path that the JIT compiler does not inline into its caller. HotSpot's annotation for that is closed to libraries,
 * but it cannot see through a method handle that is not a constant.
 *
 * <p>Slow paths run often while caches are still growing, so they would be inlined into the application's own methods.
 * Those would grow too large to optimize well, and go back to the interpreter whenever something rare first happened deep
 * in the pool.
 */
public final class OutOfLine<T> {

    /** The one shape that all slow paths share. */
    public interface Step<T> {
        long run(T target, long first, long second);
    }

    /** Not final, so that no compiler takes it for a constant. */
    @SuppressWarnings("FieldCanBeFinal")
    private MethodHandle step;

    public OutOfLine(Step<T> step) {
        try {
            MethodType type = MethodType.methodType(long.class, Object.class, long.class, long.class);
            this.step =
                    MethodHandles.lookup().findVirtual(Step.class, "run", type).bindTo(step);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("run", e);
        }
    }

    /** For a step that needs no arguments and has no result. */
    public static <T> OutOfLine<T> of(Consumer<T> step) {
        return new OutOfLine<>((target, _, _) -> {
            step.accept(target);
            return 0;
        });
    }

    public long run(T target) {
        return run(target, 0, 0);
    }

    public long run(T target, long first, long second) {
        try {
            return (long) step.invokeExact(target, first, second);
        } catch (RuntimeException | Error e) {
            throw e;
        } catch (Throwable e) {
            throw new AssertionError("A step throws no checked exception", e);
        }
    }
}
