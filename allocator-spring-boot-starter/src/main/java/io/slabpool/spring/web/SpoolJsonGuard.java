package io.slabpool.spring.web;

import io.slabpool.Spool;
import java.io.Serial;
import tools.jackson.core.JsonGenerator;
import tools.jackson.databind.SerializationContext;
import tools.jackson.databind.ValueSerializer;
import tools.jackson.databind.module.SimpleModule;

/**
 * Makes Jackson fail on a spool, which it would take for a bean and write as <code>{}</code>. That reaches a client
 * from {@code RestClient.create()}, which no bean can. It is no API, and is public only for Jackson's service loader.
 */
public final class SpoolJsonGuard extends SimpleModule {

    @Serial
    private static final long serialVersionUID = 1;

    /** For the service loader. */
    public SpoolJsonGuard() {
        super(SpoolJsonGuard.class.getName());
        addSerializer(Spool.class, new ValueSerializer<>() {
            @Override
            public void serialize(Spool spool, JsonGenerator json, SerializationContext context) {
                context.reportMappingProblem("A Spool cannot be written as JSON. Make it the whole body, set "
                        + WebProperties.POOL + ", and build a RestClient from the injected RestClient.Builder");
            }
        });
    }
}
