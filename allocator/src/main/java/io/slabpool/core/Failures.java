package io.slabpool.core;

import java.util.function.Function;

/** Makes the exceptions that users see from their messages. Their types lie above this package. */
public record Failures(
        Function<String, RuntimeException> exhausted, Function<String, RuntimeException> invalidHandle) {}
