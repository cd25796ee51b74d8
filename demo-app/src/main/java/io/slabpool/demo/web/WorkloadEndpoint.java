package io.slabpool.demo.web;

import io.slabpool.demo.workload.ResidentMemory;
import io.slabpool.demo.workload.Workload;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.actuate.endpoint.InvalidEndpointRequestException;
import org.springframework.boot.actuate.endpoint.annotation.Endpoint;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;
import org.springframework.boot.actuate.endpoint.annotation.WriteOperation;
import org.springframework.stereotype.Component;

/** Tells which phase the workload is in and what the process occupies, and starts a burst. */
@Component
@Endpoint(id = "workload")
public final class WorkloadEndpoint {

    public record Status(String phase, @Nullable Long residentBytes) {}

    private final Workload workload;
    private final ResidentMemory residentMemory;

    WorkloadEndpoint(Workload workload, ResidentMemory residentMemory) {
        this.workload = workload;
        this.residentMemory = residentMemory;
    }

    @ReadOperation
    public Status status() {
        return new Status(workload.currentPhase().toString(), residentMemory.bytes());
    }

    @WriteOperation
    public void start(String phase) {
        if (!phase.equals("burst")) {
            String reason = "phase is '" + phase + "', but only 'burst' can be started";
            throw new InvalidEndpointRequestException(reason, reason);
        }
        workload.requestBurst();
    }
}
