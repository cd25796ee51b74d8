package io.slabpool;

import io.slabpool.advice.Suggestion;
import org.jspecify.annotations.Nullable;

/** A setting that is worth changing, to what, and why. Immutable. */
public final class PoolAdvice {

    private final Suggestion suggestion;

    PoolAdvice(Suggestion suggestion) {
        this.suggestion = suggestion;
    }

    /** Returns {@code cache-size}, {@code max-cached-size}, {@code max-size} or {@code max-entries}. */
    public String setting() {
        return suggestion.setting();
    }

    /** Returns the name of the store whose setting it is, or null if it is the pool's. */
    public @Nullable String store() {
        return suggestion.store();
    }

    /** Returns the new value as a property takes it, such as {@code 1024} or {@code 512MB}. A KB is 1,024 bytes. */
    public String value() {
        return suggestion.value();
    }

    /** Returns what the pool has seen, in words that can follow a colon. */
    public String evidence() {
        return suggestion.evidence();
    }

    /** Returns it all as a sentence. */
    @Override
    public String toString() {
        return "Set " + setting() + (store() == null ? "" : " of store '" + store() + "'") + " to " + value() + ": "
                + evidence();
    }
}
