package io.slabpool.bench.run;

import io.slabpool.bench.contender.Contender;
import java.util.concurrent.Callable;

/**
 * One contender doing one thing in a JVM of its own.
 *
 * @param timed whether its figures are times, and not resident memory
 * @param subject called in that JVM
 */
public record Trial(
        String id, String label, Contender contender, boolean timed, int heapMib, Callable<Subject> subject) {

    /** Whether the JVM of a trial belongs to a quick run. */
    public static final boolean QUICK = Boolean.getBoolean("quick");

    /** What is measured. */
    public interface Subject {

        Figures measure() throws Exception;

        /** Returns what is known only after the last measurement. */
        default Figures finish() throws Exception {
            return new Figures();
        }
    }

    /** Returns the last part of the id, which tells it from the others in its race. */
    public String name() {
        return id.substring(id.lastIndexOf('/') + 1);
    }
}
