package io.slabpool.demo.web;

import io.slabpool.demo.workload.ResidentMemory;
import io.slabpool.demo.workload.Shoppers;
import io.slabpool.demo.workload.Workload;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.actuate.endpoint.InvalidEndpointRequestException;
import org.springframework.boot.actuate.endpoint.annotation.Endpoint;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;
import org.springframework.boot.actuate.endpoint.annotation.WriteOperation;
import org.springframework.stereotype.Component;

/** Tells which phase the workload is in and what the process occupies, starts a burst, and opens the catalog. */
@Component
@Endpoint(id = "workload")
public final class WorkloadEndpoint {

    public record Status(
            String phase, boolean catalog, @Nullable Long residentBytes) {}

    private final Workload workload;
    private final Shoppers shoppers;
    private final ResidentMemory residentMemory;

    WorkloadEndpoint(Workload workload, Shoppers shoppers, ResidentMemory residentMemory) {
        this.workload = workload;
        this.shoppers = shoppers;
        this.residentMemory = residentMemory;
    }

    @ReadOperation
    public Status status() {
        return new Status(workload.currentPhase().toString(), shoppers.isCatalogOpen(), residentMemory.bytes());
    }

    @WriteOperation
    public void change(@Nullable String phase, @Nullable Boolean catalog) {
        if (phase == null && catalog == null) {
            throw badRequest("Nothing to change: give phase or catalog");
        }
        if (phase != null && !phase.equals("burst")) {
            throw badRequest("phase is '" + phase + "', but only 'burst' can be started");
        }
        if (catalog != null) {
            shoppers.setCatalogOpen(catalog);
        }
        if (phase != null) {
            workload.requestBurst();
        }
    }

    private static InvalidEndpointRequestException badRequest(String reason) {
        return new InvalidEndpointRequestException(reason, reason);
    }
}
