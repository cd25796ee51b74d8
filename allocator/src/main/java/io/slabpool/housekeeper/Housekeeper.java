package io.slabpool.housekeeper;

import io.slabpool.support.Log;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Runs the chores of all open pools on one daemon thread, which starts with the first and ends with the last. */
public final class Housekeeper {

    /** Background work. It may be called early, and decides for itself what is due. */
    public interface Chore {

        /** Does what is due at {@code now}, and returns the nanoseconds until more will be. */
        long run(long now);

        /** Returns for how many nanoseconds it may go uncalled after it has returned {@link #WHENEVER}. */
        long patience();
    }

    /** From {@link Chore#run}: nothing is due, so the next round will do. */
    public static final long WHENEVER = Long.MAX_VALUE;

    /** A chore with work is called at least this often. Idle ones are called only in these rounds, all in one waking. */
    private static final long ROUND = TimeUnit.MILLISECONDS.toNanos(250);

    /** A chore, and when it next wants to run. That time belongs to the thread on duty. */
    private static final class Entry {
        final Chore chore;
        long due = System.nanoTime();
        long lastBusy = due;
        boolean idle;

        Entry(Chore chore) {
            this.chore = chore;
        }
    }

    private static final List<Entry> CHORES = new CopyOnWriteArrayList<>();
    private static final AtomicBoolean WOKEN = new AtomicBoolean();

    /** The thread on duty. One that finds another here, or none, ends. */
    private static volatile @Nullable Thread onDuty;

    private Housekeeper() {}

    public static synchronized void add(Chore chore) {
        if (onDuty == null || !onDuty.isAlive()) {
            // Inherit nothing from whoever happens to build the first pool: it could pin their class loader.
            Thread thread = Thread.ofPlatform()
                    .name("slabpool-housekeeper")
                    .daemon()
                    .inheritInheritableThreadLocals(false)
                    .unstarted(Housekeeper::work);
            thread.setContextClassLoader(null);
            onDuty = thread;
            thread.start();
        }
        CHORES.add(new Entry(chore));
        LockSupport.unpark(onDuty);
    }

    /** Forgets a chore. If it was the last, the thread has ended when this returns. */
    public static void remove(Chore chore) {
        Thread leaving;
        synchronized (Housekeeper.class) {
            if (!CHORES.removeIf(entry -> entry.chore.equals(chore)) || !CHORES.isEmpty()) {
                return;
            }
            leaving = onDuty;
            onDuty = null;
        }
        if (leaving != null && !leaving.equals(Thread.currentThread())) {
            LockSupport.unpark(leaving);
            joinUninterruptibly(leaving);
        }
    }

    /** Has every chore look at its schedule again. */
    public static void wake() {
        WOKEN.set(true);
        LockSupport.unpark(onDuty);
    }

    private static void work() {
        long nextRound = System.nanoTime();
        while (isOnDuty()) {
            long now = System.nanoTime();
            boolean round = now - nextRound >= 0;
            nextRound = round ? now + ROUND : nextRound;
            long next = nextRound;
            try {
                next = runWhatIsDue(now, round, nextRound);
            } catch (OutOfMemoryError _) {
                // Even a warning would need the heap. The next round makes up for this one.
            }
            Thread.interrupted(); // a stray interrupt would turn every later sleep into a spin
            if (isOnDuty() && !WOKEN.get()) {
                LockSupport.parkNanos(next - System.nanoTime());
            }
        }
    }

    /** Returns when the next chore is due. */
    private static long runWhatIsDue(long now, boolean round, long nextRound) {
        boolean woken = WOKEN.getAndSet(false);
        long next = nextRound;
        for (Entry entry : CHORES) {
            if (woken || (now - entry.due >= 0 && (round || !entry.idle))) {
                run(entry);
            }
            next = !entry.idle && entry.due - next < 0 ? entry.due : next;
        }
        return next;
    }

    private static void run(Entry entry) {
        long now = System.nanoTime();
        entry.due = now + ROUND;
        try {
            long wait = entry.chore.run(now);
            entry.idle = wait == WHENEVER;
            if (entry.idle) { // what was busy a moment ago may soon be so again
                entry.due = now + Math.min(entry.chore.patience(), (now - entry.lastBusy) / 4) - ROUND;
            } else {
                entry.lastBusy = now;
                entry.due = now + Math.min(wait, ROUND);
            }
        } catch (OutOfMemoryError e) {
            throw e;
        } catch (Throwable e) {
            Log.warn("Housekeeping failed and will be tried again", e);
        }
    }

    private static boolean isOnDuty() {
        return Thread.currentThread().equals(onDuty);
    }

    private static void joinUninterruptibly(Thread thread) {
        boolean interrupted = false;
        while (thread.isAlive()) {
            try {
                thread.join();
            } catch (InterruptedException _) {
                interrupted = true;
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }
}
