package io.slabpool.advice;

import org.jspecify.annotations.Nullable;

/** As {@code PoolAdvice} describes. */
public record Suggestion(String setting, @Nullable String store, String value, String evidence) {}
