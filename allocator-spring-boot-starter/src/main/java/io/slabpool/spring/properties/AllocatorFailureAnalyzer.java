package io.slabpool.spring.properties;

import org.springframework.boot.diagnostics.AbstractFailureAnalyzer;
import org.springframework.boot.diagnostics.FailureAnalysis;

/** Shows a configuration fault as Boot's description and action, in place of a stack trace. */
final class AllocatorFailureAnalyzer extends AbstractFailureAnalyzer<AllocatorConfigurationException> {

    @Override
    protected FailureAnalysis analyze(Throwable rootFailure, AllocatorConfigurationException cause) {
        return new FailureAnalysis(cause.problem(), cause.fix(), cause);
    }
}
