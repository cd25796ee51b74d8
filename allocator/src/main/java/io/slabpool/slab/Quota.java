package io.slabpool.slab;

import io.slabpool.os.Region;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The bytes in slots and large blocks that have their pages, held to {@code max-size}. The count of pages is nearly
 * always the tighter limit. This one matters where {@code max-size} ends within a page. Thread-safe.
 */
final class Quota {

    private final AtomicLong used = new AtomicLong();

    /** Once it has been lowered, more may be used. */
    volatile long limit;

    Quota(long limit) {
        this.limit = limit;
    }

    long used() {
        return used.get();
    }

    /** Takes {@code most} bytes, or as many {@code step}s of them as are left. Takes 0 rather than under {@code least}. */
    long take(long least, long most, long step) {
        while (true) {
            long before = used.get();
            long left = limit - before;
            long bytes = most <= left ? most : left / step * step;
            if (bytes < least) {
                return 0;
            }
            if (used.compareAndSet(before, before + bytes)) {
                if (before + bytes <= limit) {
                    return bytes;
                }
                give(bytes); // whoever has just lowered the limit may not have seen these
            }
        }
    }

    /** Claims the pages for bytes that have just been taken, and gives those back if that fails in any way. */
    boolean keepIfClaimed(long bytes, Region region, long from, long to, long credit) {
        boolean claimed = false;
        try {
            claimed = region.claim(from, to, credit);
            return claimed;
        } finally {
            if (!claimed) {
                give(bytes);
            }
        }
    }

    void give(long bytes) {
        used.addAndGet(-bytes);
    }
}
