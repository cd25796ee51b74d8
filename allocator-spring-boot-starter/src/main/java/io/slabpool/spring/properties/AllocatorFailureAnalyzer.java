package io.slabpool.spring.properties;

import org.springframework.boot.diagnostics.AbstractFailureAnalyzer;
import org.springframework.boot.diagnostics.FailureAnalysis;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;

/** Shows a configuration fault as Boot's description and action, in place of a stack trace. */
@Order(Ordered.HIGHEST_PRECEDENCE) // ahead of Boot's report of a failed binding
final class AllocatorFailureAnalyzer extends AbstractFailureAnalyzer<AllocatorConfigurationException> {

    @Override
    protected FailureAnalysis analyze(Throwable rootFailure, AllocatorConfigurationException cause) {
        return new FailureAnalysis(cause.problem(), cause.fix(), cause);
    }
}
