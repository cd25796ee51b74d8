package io.slabpool.os;

import org.jspecify.annotations.Nullable;

/** Chooses the back end, once, when the first pool is built. */
final class BackEnds {

    static final BackEnd BEST = choose();

    /** Null where it may not be called. */
    static final @Nullable Libc LIBC = BEST instanceof MmapBackEnd mmap ? mmap.libc : null;

    private BackEnds() {}

    private static BackEnd choose() {
        try {
            return new MmapBackEnd(Libc.link());
        } catch (IllegalCallerException denied) {
            Module module = BackEnds.class.getModule();
            return new ArenaBackEnd(
                    "native access is denied",
                    "start the JVM with --enable-native-access="
                            + (module.isNamed() ? module.getName() : "ALL-UNNAMED"));
        } catch (UnsupportedOperationException unsupported) {
            return new ArenaBackEnd(String.valueOf(unsupported.getMessage()), "run on 64-bit Linux or macOS");
        }
    }
}
