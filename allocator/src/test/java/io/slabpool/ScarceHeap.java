package io.slabpool;

import static java.lang.constant.ConstantDescs.CD_void;

import java.io.IOException;
import java.lang.classfile.ClassFile;
import java.lang.classfile.ClassTransform;
import java.lang.classfile.CodeElement;
import java.lang.classfile.instruction.InvokeDynamicInstruction;
import java.lang.classfile.instruction.InvokeInstruction;
import java.lang.classfile.instruction.NewObjectInstruction;
import java.lang.classfile.instruction.NewPrimitiveArrayInstruction;
import java.lang.classfile.instruction.NewReferenceArrayInstruction;
import java.lang.constant.ClassDesc;
import java.lang.constant.MethodTypeDesc;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;

/** Loads a copy of the engine in which the heap runs out on demand, at any place that may need it. */
public final class ScarceHeap extends ClassLoader {

    /** The JDK's methods that allocate, or may. */
    private static final Set<String> ALLOCATING = Set.of(
            "copyOf",
            "copyOfRange",
            "clone",
            "toArray",
            "toList",
            "stream",
            "iterator",
            "asSlice",
            "ofConfined",
            "sort",
            "subList");

    private static long allocationsLeft = Long.MAX_VALUE;

    ScarceHeap() {
        super(ScarceHeap.class.getClassLoader());
    }

    /** From that many allocations on, all fail. */
    public static void runOutAfter(long allocations) {
        allocationsLeft = allocations;
    }

    /** Called by the copy. */
    public static void allocate() {
        if (allocationsLeft-- <= 0) {
            throw new OutOfMemoryError("as the test has asked");
        }
    }

    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
        if (!name.startsWith("io.slabpool.") || name.equals(ScarceHeap.class.getName())) {
            return super.loadClass(name, resolve);
        }
        Class<?> loaded = findLoadedClass(name);
        if (loaded != null) {
            return loaded;
        }
        try {
            String file = name.replace('.', '/') + ".class";
            Path inEngine = Jvm.ENGINE.resolve(file);
            byte[] bytes = Files.exists(inEngine)
                    ? withFaults(Files.readAllBytes(inEngine))
                    : Files.readAllBytes(Jvm.TESTS.resolve(file));
            return defineClass(name, bytes, 0, bytes.length);
        } catch (IOException e) {
            throw new ClassNotFoundException(name, e);
        }
    }

    private static byte[] withFaults(byte[] classFile) {
        return ClassFile.of()
                .transformClass(
                        ClassFile.of().parse(classFile), ClassTransform.transformingMethodBodies((code, element) -> {
                            if (allocates(element)) {
                                code.invokestatic(
                                        ClassDesc.of(ScarceHeap.class.getName()),
                                        "allocate",
                                        MethodTypeDesc.of(CD_void));
                            }
                            code.with(element);
                        }));
    }

    private static boolean allocates(CodeElement element) {
        return switch (element) {
            case NewObjectInstruction _, NewPrimitiveArrayInstruction _, NewReferenceArrayInstruction _ -> true;
            case InvokeDynamicInstruction call ->
                !call.name().equalsString("typeSwitch") && call.typeSymbol().parameterCount() > 0;
            case InvokeInstruction call ->
                !call.owner().asInternalName().startsWith("io/")
                        && ALLOCATING.contains(call.name().stringValue());
            default -> false;
        };
    }
}
