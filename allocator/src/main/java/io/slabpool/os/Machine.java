package io.slabpool.os;

import com.sun.management.OperatingSystemMXBean;
import java.lang.management.ManagementFactory;

/** The computer that the process runs on. */
final class Machine {

    private Machine() {}

    /** Returns its memory in bytes, or {@code Long.MAX_VALUE} if this runtime cannot tell. */
    static long memory() {
        long fromKernel = Kernel.memoryTotal();
        if (fromKernel > 0) {
            return fromKernel;
        }
        boolean canAsk = ModuleLayer.boot().findModule("jdk.management").isPresent();
        return canAsk && ManagementFactory.getOperatingSystemMXBean() instanceof OperatingSystemMXBean system
                ? system.getTotalMemorySize()
                : Long.MAX_VALUE;
    }
}
