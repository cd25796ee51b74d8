package io.slabpool.store;

import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;

/**
 * When the entries of one store expire. Times are in milliseconds since it was built, and one word, the <em>term</em>,
 * holds all that an entry needs for both time-to-live and time-to-idle:
 *
 * <pre>
 *  63                  24 23            0
 * +----------------------+---------------+
 * |       deadline       |   extensions  |
 * +----------------------+---------------+
 * </pre>
 *
 * A read puts the deadline off in whole <em>steps</em> of a 128th of the time-to-idle, so that most reads of a popular
 * entry write nothing. The extensions are the steps that the time-to-live still allows.
 */
final class Expiry {

    private static final int DEADLINE_SHIFT = 24;
    private static final long UNLIMITED = (1L << DEADLINE_SHIFT) - 1;

    /** The term of an entry that never expires. */
    static final long ENDLESS = ~UNLIMITED;

    /** Seventeen years, which leaves as many for the store's own age. */
    private static final long LONGEST = 1L << (Long.SIZE - DEADLINE_SHIFT - 1);

    private static final int STEPS_PER_IDLE_TIME = 128;

    private final LongSupplier clock;
    private final long origin;

    /** How long an entry lasts that is never read, or 0 if for ever. */
    private final long lifetime;

    private final long step;
    private final long extensions;

    /** Either duration may be zero for none. */
    Expiry(Duration timeToLive, Duration timeToIdle, LongSupplier clock) {
        long live = millisOf(timeToLive);
        long idle = millisOf(timeToIdle);
        this.clock = clock;
        this.origin = clock.getAsLong();
        this.lifetime = idle == 0 || (live > 0 && live < idle) ? live : idle;
        this.step = Math.max(lifetime / STEPS_PER_IDLE_TIME, 1);
        this.extensions = live == 0 ? UNLIMITED : Math.min((live - lifetime) / step, UNLIMITED - 1);
    }

    private static long millisOf(Duration time) {
        return Math.min(Math.ceilDiv(TimeUnit.NANOSECONDS.convert(time), 1_000_000), LONGEST);
    }

    /** If not, entries have no term, and the clock is never read. */
    boolean applies() {
        return lifetime > 0;
    }

    long lifetime() {
        return lifetime;
    }

    long now() {
        return applies() ? Math.clamp((clock.getAsLong() - origin) / 1_000_000, 0, LONGEST - 1) : 0;
    }

    long termFrom(long now) {
        return (now + lifetime) << DEADLINE_SHIFT | extensions;
    }

    /** Returns what a term becomes when its entry is read, which is mostly what it was. */
    long afterRead(long term, long now) {
        long left = term & UNLIMITED;
        long behind = now + lifetime - deadlineOf(term);
        if (left == 0 || behind < step) {
            return term;
        }
        long steps = Math.min(behind / step, left);
        return term + ((steps * step) << DEADLINE_SHIFT) - (left == UNLIMITED ? 0 : steps);
    }

    static long deadlineOf(long term) {
        return term >>> DEADLINE_SHIFT;
    }
}
