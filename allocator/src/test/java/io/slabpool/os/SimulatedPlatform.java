package io.slabpool.os;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.MemorySegment;
import java.util.SplittableRandom;
import org.junit.jupiter.api.extension.Extension;

/**
 * Runs all tests on the memory of another platform, as {@code -Dslabpool.simulate} names it: {@code 16k} or {@code 64k} for the
 * size of a page, {@code macos}, or {@code windows}.
 */
public final class SimulatedPlatform implements Extension {

    static {
        String platform = System.getProperty("slabpool.simulate", "");
        if (!platform.isEmpty()) {
            BackEnds.best = backEndOf(platform);
        }
    }

    public static int realPageSize() {
        return BackEnds.SYSTEM.pageSize();
    }

    /** That of Windows is the worst that its documentation allows: released pages hold noise. */
    public static BackEnd backEndOf(String platform) {
        SystemCalls real = BackEnds.SYSTEM;
        return new NativeBackEnd(
                switch (platform) {
                    case "16k" -> new Simulated(real, 16 << 10, false);
                    case "64k" -> new Simulated(real, 64 << 10, false);
                    case "macos" -> new Simulated(((Libc) real).asOnMacOs(), 16 << 10, false);
                    case "windows" -> new Simulated(real, real.pageSize(), true);
                    default -> throw new IllegalArgumentException("There is no simulation of '" + platform + "'");
                });
    }

    private record Simulated(SystemCalls real, int leastPageSize, boolean noisy) implements SystemCalls {

        @Override
        public String name() {
            return real.name();
        }

        @Override
        public int pageSize() {
            return Math.max(leastPageSize, real.pageSize());
        }

        @Override
        public long hugePageSize() {
            return 0;
        }

        @Override
        public long spareAddresses() {
            return noisy ? 0 : real.spareAddresses();
        }

        /** The slack lets it start on one of its own pages. The real start is kept just before that. */
        @Override
        public long map(long bytes, boolean hugePages) {
            long start = real.map(bytes + pageSize(), false);
            long address = (start + pageSize()) & -pageSize();
            wordsAt(address - Long.BYTES, Long.BYTES).set(JAVA_LONG, 0, start);
            return address;
        }

        @Override
        public void unmap(long address, long bytes) {
            real.unmap(wordsAt(address - Long.BYTES, Long.BYTES).get(JAVA_LONG, 0), bytes + pageSize());
        }

        @Override
        public void release(long address, long bytes) {
            if (!noisy) {
                real.release(address, bytes);
                return;
            }
            SplittableRandom noise = new SplittableRandom(bytes);
            MemorySegment pages = wordsAt(address, bytes);
            for (long offset = 0; offset < bytes; offset += Long.BYTES) {
                pages.set(JAVA_LONG, offset, noise.nextLong());
            }
        }

        @Override
        public boolean releasesToZeros() {
            return !noisy && real.releasesToZeros();
        }

        @Override
        public void sleep(int micros) {
            real.sleep(micros);
        }

        @SuppressWarnings("restricted")
        private static MemorySegment wordsAt(long address, long bytes) {
            return MemorySegment.ofAddress(address).reinterpret(bytes);
        }
    }
}
