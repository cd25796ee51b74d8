package io.slabpool.store;

import io.slabpool.os.PollingLock;
import io.slabpool.support.Fields;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * A lock whose data may be read without it. A reader takes the version, reads, and trusts what it has read only if the
 * version is even and still the same. The fences are those of {@code StampedLock}.
 *
 * <p>Holding the lock does not by itself change the version, so a holder can count a read, or only look, and disturb no
 * reader.
 */
abstract class SeqLock extends PollingLock {

    private static final VarHandle VERSION = Fields.handle(MethodHandles.lookup(), "version", long.class);

    /** Odd during a change. Written under the lock. */
    private long version;

    final long version() {
        return (long) VERSION.getAcquire(this);
    }

    static boolean isSteady(long version) {
        return (version & 1) == 0;
    }

    /** Whether nothing has changed between the reading of {@code seen} and all the reads since. */
    final boolean isStill(long seen) {
        VarHandle.loadLoadFence();
        return (long) VERSION.getOpaque(this) == seen;
    }

    final void beginChange() {
        VERSION.setOpaque(this, version | 1);
        VarHandle.storeStoreFence();
    }

    final void endChange() {
        VERSION.setRelease(this, version + 1);
    }
}
