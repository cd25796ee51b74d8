package io.slabpool.spring.properties;

import java.io.Serial;
import org.jspecify.annotations.Nullable;

/** Stops startup with what is wrong in the configuration, and how to put it right. */
public final class AllocatorConfigurationException extends RuntimeException {

    @Serial
    private static final long serialVersionUID = 1;

    private final String problem;
    private final String fix;

    public AllocatorConfigurationException(String problem, String fix, @Nullable Throwable cause) {
        super(problem + "\n" + fix, cause);
        this.problem = problem;
        this.fix = fix;
    }

    String problem() {
        return problem;
    }

    String fix() {
        return fix;
    }
}
