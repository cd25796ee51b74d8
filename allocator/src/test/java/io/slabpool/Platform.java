package io.slabpool;

import io.slabpool.os.BackEnd;
import org.junit.jupiter.api.condition.OS;

/** What the tests run on, really or in simulation. */
public final class Platform {

    /** The name of the back end where native access is allowed. */
    static final String NATIVE_BACK_END = OS.WINDOWS.isCurrentOs() ? "virtualalloc" : "mmap";

    private Platform() {}

    public static boolean hasNativeAccess() {
        return BackEnd.best().canRelease();
    }

    public static boolean sparesAddresses() {
        return BackEnd.best().canSpare(1L << 31);
    }

    /** What pages above 4 KiB may add to a bound on memory: each size in use, of up to some dozens, leaves one partly used. */
    public static long slackOfLargePages() {
        return 32L * (pageSize() - 4096);
    }

    public static int pageSize() {
        return BackEnd.best().pageSize();
    }
}
