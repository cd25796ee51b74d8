package io.slabpool.bench.probe;

import static java.lang.constant.ConstantDescs.CD_int;
import static java.lang.foreign.ValueLayout.JAVA_INT;

import java.io.IOException;
import java.io.InputStream;
import java.lang.classfile.ClassFile;
import java.lang.classfile.ClassTransform;
import java.lang.classfile.CodeBuilder;
import java.lang.classfile.CodeElement;
import java.lang.classfile.instruction.ReturnInstruction;
import java.lang.constant.ClassDesc;
import java.lang.constant.MethodTypeDesc;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.stream.IntStream;

/**
 * Counts the acquisitions of the engine's locks, by rewriting {@code PollingLock.tryLock}, through which all of them
 * pass. Each lock gains a field for the CPU that took it last, and each CPU counts on a cache line of its own, so the
 * counting shares nothing between cores that the lock does not.
 */
public final class LockCounter {

    /** An acquisition is shared if the one before it, of the same lock, was on another CPU. */
    record Counts(long all, long shared) {}

    private static final ClassDesc LOCK = ClassDesc.of("io.slabpool.os.PollingLock");
    private static final ClassDesc COUNTER = ClassDesc.of(LockCounter.class.getName());

    /** The added field. It holds the CPU's number plus one, so a new lock has none, and only the holder touches it. */
    private static final String LAST_CPU = "lastCpu";

    private static final int MOST_CPUS = 8192;
    private static final int STRIDE = 16;
    private static final int ALL = 0;
    private static final int SHARED = 1;
    private static final AtomicLongArray COUNTS = new AtomicLongArray((MOST_CPUS + 1) * STRIDE);

    @SuppressWarnings("restricted")
    private static final MethodHandle SCHED_GETCPU = Linker.nativeLinker()
            .downcallHandle(
                    Linker.nativeLinker().defaultLookup().findOrThrow("sched_getcpu"),
                    FunctionDescriptor.of(JAVA_INT),
                    Linker.Option.critical(false));

    private LockCounter() {}

    /** Defines the rewritten class in the engine's package, which fails if the engine has already loaded its own. */
    static void install() throws IOException, ReflectiveOperationException {
        Class<?> neighbour = Class.forName("io.slabpool.os.Backoff", false, LockCounter.class.getClassLoader());
        ClassTransform counting = ClassTransform.transformingMethodBodies(
                        method -> method.methodName().equalsString("tryLock"), LockCounter::countBeforeReturn)
                .andThen(ClassTransform.endHandler(lock -> lock.withField(LAST_CPU, CD_int, ClassFile.ACC_PRIVATE)));
        try (InputStream original = neighbour.getResourceAsStream(LOCK.displayName() + ".class")) {
            ClassFile files = ClassFile.of();
            byte[] rewritten = files.transformClass(files.parse(original.readAllBytes()), counting);
            MethodHandles.privateLookupIn(neighbour, MethodHandles.lookup()).defineClass(rewritten);
        }
    }

    /** Inserts {@code if (result) lastCpu = LockCounter.acquired(lastCpu)}. */
    private static void countBeforeReturn(CodeBuilder code, CodeElement element) {
        if (element instanceof ReturnInstruction) {
            code.dup()
                    .ifThen(taken -> taken.aload(0)
                            .dup()
                            .getfield(LOCK, LAST_CPU, CD_int)
                            .invokestatic(COUNTER, "acquired", MethodTypeDesc.of(CD_int, CD_int))
                            .putfield(LOCK, LAST_CPU, CD_int));
        }
        code.with(element);
    }

    /** Called by the rewritten lock, which keeps the result for the next call. */
    public static int acquired(int lastCpu) throws Throwable {
        int cpu = (int) SCHED_GETCPU.invokeExact() + 1;
        COUNTS.incrementAndGet(cpu * STRIDE + ALL);
        if (lastCpu != 0 && lastCpu != cpu) {
            COUNTS.incrementAndGet(cpu * STRIDE + SHARED);
        }
        return cpu;
    }

    static Counts read() {
        return new Counts(sum(ALL), sum(SHARED));
    }

    private static long sum(int count) {
        return IntStream.rangeClosed(0, MOST_CPUS)
                .mapToLong(cpu -> COUNTS.get(cpu * STRIDE + count))
                .sum();
    }
}
