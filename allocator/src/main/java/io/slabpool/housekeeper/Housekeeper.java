package io.slabpool.housekeeper;

import io.slabpool.support.Log;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Runs the chores of all open pools on one daemon thread, which starts with the first and ends with the last. */
public final class Housekeeper {

    /** Background work. It may be called early, and decides for itself what is due. */
    public interface Chore {

        /** Does what is due at {@code now}, and returns the nanoseconds until more will be. */
        long run(long now);
    }

    private static final long LONGEST_SLEEP = TimeUnit.MILLISECONDS.toNanos(500);
    private static final List<Chore> CHORES = new CopyOnWriteArrayList<>();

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
        CHORES.add(chore);
        wake();
    }

    /** Forgets a chore. If it was the last, the thread has ended when this returns. */
    public static void remove(Chore chore) {
        Thread leaving;
        synchronized (Housekeeper.class) {
            if (!CHORES.remove(chore) || !CHORES.isEmpty()) {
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
        LockSupport.unpark(onDuty);
    }

    private static void work() {
        while (isOnDuty()) {
            long sleep = LONGEST_SLEEP;
            for (Chore chore : CHORES) {
                try {
                    sleep = Math.min(sleep, chore.run(System.nanoTime()));
                } catch (Throwable e) {
                    Log.warn("Housekeeping failed and will be tried again", e);
                }
            }
            Thread.interrupted(); // a stray interrupt would turn every later sleep into a spin
            if (isOnDuty()) {
                LockSupport.parkNanos(sleep);
            }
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
