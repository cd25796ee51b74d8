package io.slabpool.support;

import static java.lang.constant.ConstantDescs.CD_Class;
import static java.lang.constant.ConstantDescs.CD_Object;
import static java.lang.constant.ConstantDescs.CD_void;

import java.lang.classfile.ClassFile;
import java.lang.constant.ClassDesc;
import java.lang.constant.MethodTypeDesc;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;

/**
 * Makes a stack overflow happen before a step that takes locks, and not halfway through it, where any call could throw and
 * even a {@code finally} block could not be relied on.
 *
 * <p>It calls a method that has thousands of local variables. The interpreter needs room for them. Compiled code has none of
 * them, but HotSpot still checks for that much room on entry, in case it has to go back to the interpreter. So the check
 * costs a few nanoseconds, where a recursion as deep would take a microsecond.
 */
public final class StackRoom {

    /**
     * Twice what the engine's deepest call takes in the interpreter, since a first call also links and loads. The check
     * touches these pages, so each thread may keep that much more of its stack resident.
     */
    private static final int BYTES = 16 << 10;

    /** Not final, so that no compiler inlines the method. */
    @SuppressWarnings("FieldCanBeFinal")
    private static MethodHandle largeFrame = define();

    private StackRoom() {}

    /** Throws {@link StackOverflowError} unless the stack has room for any step of the engine. */
    public static void ensure() {
        try {
            largeFrame.invokeExact((Object) largeFrame);
        } catch (RuntimeException | Error e) {
            throw e;
        } catch (Throwable e) {
            throw new AssertionError("The method throws no checked exception", e);
        }
    }

    /** Its check for null is the point from which it could go back to the interpreter. */
    private static MethodHandle define() {
        byte[] classFile = ClassFile.of()
                .build(
                        ClassDesc.of(StackRoom.class.getName() + "Frame"),
                        type -> type.withMethodBody(
                                "enter",
                                MethodTypeDesc.of(CD_void, CD_Object),
                                ClassFile.ACC_STATIC,
                                code -> code.iconst_0()
                                        .istore(BYTES / Long.BYTES)
                                        .aload(0)
                                        .invokevirtual(CD_Object, "getClass", MethodTypeDesc.of(CD_Class))
                                        .pop()
                                        .return_()));
        try {
            MethodHandles.Lookup frame = MethodHandles.lookup().defineHiddenClass(classFile, true);
            return frame.findStatic(frame.lookupClass(), "enter", MethodType.methodType(void.class, Object.class));
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("enter", e);
        }
    }
}
