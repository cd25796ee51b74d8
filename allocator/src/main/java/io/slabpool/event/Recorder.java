package io.slabpool.event;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import jdk.jfr.EventType;
import jdk.jfr.FlightRecorder;
import jdk.jfr.FlightRecorderListener;
import org.jspecify.annotations.Nullable;

/**
 * The engine's hold on the Flight Recorder, from the first open pool to the last, after which it would pin the class loader.
 * Registering an event makes the recorder load all its metadata, so that waits until someone else has started it.
 */
final class Recorder implements FlightRecorderListener {

    private static final List<PoolEvents> POOLS = new CopyOnWriteArrayList<>();
    private static final Recorder LISTENER = new Recorder();
    private static final Runnable SUMMARIZE = Recorder::summarize;

    private static volatile @Nullable EventType exhaustions;

    private Recorder() {}

    /** Asking an event would allocate one. */
    static boolean wantsExhaustions() {
        EventType type = exhaustions;
        return type != null && type.isEnabled();
    }

    static synchronized void add(PoolEvents pool) {
        POOLS.add(pool);
        if (POOLS.size() == 1) {
            FlightRecorder.addListener(LISTENER); // which calls it at once if the recorder is there already
        }
    }

    static synchronized void remove(PoolEvents pool) {
        if (POOLS.remove(pool) && POOLS.isEmpty()) {
            FlightRecorder.removeListener(LISTENER);
            if (PoolEvents.recording) {
                FlightRecorder.removePeriodicEvent(SUMMARIZE);
            }
        }
    }

    private static void summarize() {
        POOLS.forEach(pool -> new SummaryEvent(pool).commit());
    }

    /** The recorder calls this under a lock of its own, so it must not take this class's. */
    @Override
    public void recorderInitialized(FlightRecorder recorder) {
        FlightRecorder.register(ExhaustionEvent.class);
        exhaustions = EventType.getEventType(ExhaustionEvent.class);
        FlightRecorder.register(CompactionEvent.class);
        FlightRecorder.register(PressureEvent.class);
        PoolEvents.recording = true;
        FlightRecorder.removePeriodicEvent(SUMMARIZE);
        FlightRecorder.addPeriodicEvent(SummaryEvent.class, SUMMARIZE);
    }
}
