package io.slabpool.bench.run;

import io.slabpool.bench.contender.Contender;
import java.util.concurrent.Callable;

/**
 * One contender doing one thing in a JVM of its own.
 *
 * @param plan trials with equal plans run together
 * @param subject called in that JVM
 */
public record Trial(String id, String label, Contender contender, int heapMib, Plan plan, Callable<Subject> subject) {

    /** Whether the JVM of a trial belongs to a quick run. */
    public static final boolean QUICK = Boolean.getBoolean("quick");

    /** Ends the id of a trial that runs on another build of the engine. */
    public static final String BASELINE = "@baseline";

    /** What is measured. */
    public interface Subject {
        Figures measure() throws Exception;
    }

    public sealed interface Plan {}

    /**
     * The trials take short turns, so that whatever slows the machine down slows all of them alike.
     *
     * @param forks how many times a full run holds the race, with new JVMs
     */
    public record Race(String id, int turns, int forks) implements Plan {}

    /** Each trial takes one measurement: of time, alone, or of memory, while it keeps a core busy or mostly sleeps. */
    public enum Probe implements Plan {
        ALONE,
        BUSY,
        ASLEEP;

        public Trial trial(String id, Contender contender, int heapMib, Subject subject) {
            return new Trial(id, contender.label, contender, heapMib, this, () -> subject);
        }
    }

    public boolean races() {
        return plan instanceof Race;
    }

    public boolean onBaseline() {
        return id.endsWith(BASELINE);
    }

    /** Whether its figures are times, and not resident memory. */
    boolean timed() {
        return races() || plan == Probe.ALONE;
    }

    /** Returns the last part of the id, which tells it from the others in its race. */
    public String name() {
        return id.substring(id.lastIndexOf('/') + 1);
    }
}
