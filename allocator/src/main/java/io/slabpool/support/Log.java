package io.slabpool.support;

import java.lang.System.Logger;
import java.lang.System.Logger.Level;

/** The engine's one logger, {@code io.slabpool}. */
public final class Log {

    private static final Logger LOGGER = System.getLogger("io.slabpool");

    private Log() {}

    public static void info(String message) {
        LOGGER.log(Level.INFO, message);
    }

    public static void warn(String message) {
        LOGGER.log(Level.WARNING, message);
    }

    public static void warn(String message, Throwable cause) {
        LOGGER.log(Level.WARNING, message, cause);
    }
}
