package io.slabpool.leak;

/** The engine's own name for each constant of {@code LeakDetection}. */
public enum LeakLevel {
    OFF,
    SAMPLED,
    FULL
}
