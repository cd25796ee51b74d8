package io.slabpool.bench.probe;

import static java.lang.constant.ConstantDescs.CD_String;
import static java.lang.constant.ConstantDescs.CD_void;
import static java.lang.constant.ConstantDescs.MTD_void;

import java.io.IOException;
import java.io.InputStream;
import java.lang.classfile.ClassFile;
import java.lang.classfile.ClassHierarchyResolver;
import java.lang.classfile.CodeBuilder;
import java.lang.classfile.CodeElement;
import java.lang.classfile.CodeTransform;
import java.lang.classfile.MethodModel;
import java.lang.classfile.MethodTransform;
import java.lang.classfile.Opcode;
import java.lang.classfile.instruction.InvokeInstruction;
import java.lang.classfile.instruction.MonitorInstruction;
import java.lang.classfile.instruction.ReturnInstruction;
import java.lang.constant.ClassDesc;
import java.lang.constant.MethodTypeDesc;
import java.lang.reflect.AccessFlag;
import java.util.Set;

/**
 * Loads a copy of the engine that tells {@link LockClock} of every lock it takes, so that the real engine need not. A
 * lock is a {@code synchronized} method or block, or a call of one of {@link #ACQUIRING} up to {@code unlock}.
 */
final class LockTimingLoader extends ClassLoader {

    private static final ClassDesc CLOCK = ClassDesc.of(LockClock.class.getName());

    // These are the inside of a lock, and are timed where they are called.
    private static final Set<String> ACQUIRING = Set.of("lock", "tryLock", "barge");
    private static final Set<String> RELEASING = Set.of("unlock");

    LockTimingLoader() {
        super(LockTimingLoader.class.getClassLoader());
    }

    @Override
    protected synchronized Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
        if (!name.startsWith("io.slabpool.") || name.equals(LockClock.class.getName())) {
            return super.loadClass(name, resolve);
        }
        Class<?> loaded = findLoadedClass(name);
        if (loaded != null) {
            return loaded;
        }
        try (InputStream file = getResourceAsStream(name.replace('.', '/') + ".class")) {
            byte[] bytes = timed(file.readAllBytes(), name.substring(name.lastIndexOf('.') + 1));
            return defineClass(name, bytes, 0, bytes.length);
        } catch (IOException e) {
            throw new ClassNotFoundException(name, e);
        }
    }

    private byte[] timed(byte[] original, String className) {
        ClassFile files = ClassFile.of(
                ClassFile.ClassHierarchyResolverOption.of(ClassHierarchyResolver.ofClassLoading(getParent())));
        return files.transformClass(files.parse(original), (type, member) -> {
            if (member instanceof MethodModel method
                    && !ACQUIRING.contains(method.methodName().stringValue())
                    && !RELEASING.contains(method.methodName().stringValue())) {
                String site = className + "." + method.methodName().stringValue();
                type.transformMethod(
                        method,
                        MethodTransform.transformingCode(
                                new Timing(site, method.flags().has(AccessFlag.SYNCHRONIZED))));
            } else {
                type.with(member);
            }
        });
    }

    private record Timing(String site, boolean isSynchronized) implements CodeTransform {

        @Override
        public void atStart(CodeBuilder code) {
            if (isSynchronized) {
                locking(code);
            }
        }

        @Override
        public void accept(CodeBuilder code, CodeElement element) {
            if (is(element, Opcode.MONITORENTER) || calls(element, ACQUIRING)) {
                locking(code);
            } else if (is(element, Opcode.MONITOREXIT)
                    || calls(element, RELEASING)
                    || (isSynchronized && element instanceof ReturnInstruction)) {
                code.invokestatic(CLOCK, "unlocking", MTD_void);
            }
            code.with(element);
        }

        private void locking(CodeBuilder code) {
            code.loadConstant(site).invokestatic(CLOCK, "locking", MethodTypeDesc.of(CD_void, CD_String));
        }

        private static boolean is(CodeElement element, Opcode opcode) {
            return element instanceof MonitorInstruction monitor && monitor.opcode() == opcode;
        }

        private static boolean calls(CodeElement element, Set<String> methods) {
            return element instanceof InvokeInstruction call
                    && methods.contains(call.name().stringValue());
        }
    }
}
