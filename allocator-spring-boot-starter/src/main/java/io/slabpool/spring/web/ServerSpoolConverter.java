package io.slabpool.spring.web;

import io.slabpool.PoolExhaustedException;
import io.slabpool.Spool;
import io.slabpool.SpoolOverflowException;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpInputMessage;
import org.springframework.http.HttpOutputMessage;

/** On the server, the spools are the starter's to close. */
final class ServerSpoolConverter extends SpoolConverter {

    ServerSpoolConverter(@Nullable Bodies bodies) {
        super(bodies);
    }

    @Override
    protected Spool readInternal(Class<? extends Spool> type, HttpInputMessage message) throws IOException {
        Exchange exchange = Exchange.current();
        try {
            Spool body = super.readInternal(type, message);
            exchange.adopt(body);
            return body;
        } catch (SpoolOverflowException | PoolExhaustedException e) {
            throw RefusedBody.because(e);
        }
    }

    /** This also closes what {@link Results} does not see, such as the body of a functional endpoint. */
    @Override
    protected void writeInternal(Spool body, HttpOutputMessage message) throws IOException {
        try (body) {
            super.writeInternal(body, message);
        }
    }
}
