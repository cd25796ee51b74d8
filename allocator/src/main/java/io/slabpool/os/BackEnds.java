package io.slabpool.os;

import java.lang.foreign.ValueLayout;
import org.jspecify.annotations.Nullable;

/** Chooses the back end, once, when the first pool is built. */
final class BackEnds {

    /** Null where they may not be called. */
    static final @Nullable SystemCalls SYSTEM;

    /** Tests put another platform's in its place. */
    static volatile BackEnd best;

    static {
        SystemCalls system = null;
        try {
            system = link(System.getProperty("os.name", ""));
            best = new NativeBackEnd(system);
        } catch (IllegalCallerException denied) {
            Module module = BackEnds.class.getModule();
            best = new ArenaBackEnd(
                    "native access is denied",
                    "start the JVM with --enable-native-access="
                            + (module.isNamed() ? module.getName() : "ALL-UNNAMED"));
        } catch (UnsupportedOperationException unsupported) {
            best = new ArenaBackEnd(String.valueOf(unsupported.getMessage()), "run on 64-bit Linux, macOS or Windows");
        }
        SYSTEM = system;
    }

    private BackEnds() {}

    private static SystemCalls link(String os) {
        if (ValueLayout.ADDRESS.byteSize() == Long.BYTES) {
            if (os.equals("Linux")) {
                return Libc.ofLinux();
            }
            if (os.startsWith("Mac")) {
                return Libc.ofMacOs();
            }
            if (os.startsWith("Windows")) {
                return new Kernel32();
            }
        }
        throw new UnsupportedOperationException("mmap is not supported on " + os + " " + System.getProperty("os.arch"));
    }
}
