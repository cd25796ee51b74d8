package io.slabpool.spring.web;

import io.slabpool.PoolExhaustedException;
import io.slabpool.Spool;
import io.slabpool.SpoolOverflowException;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpInputMessage;
import org.springframework.http.HttpOutputMessage;
import org.springframework.http.server.ServletServerHttpResponse;

/** On the server, the spools are the starter's to close. */
final class ServerSpoolConverter extends SpoolConverter {

    ServerSpoolConverter(@Nullable Bodies bodies) {
        super(bodies);
    }

    @Override
    protected Spool readInternal(Class<? extends Spool> type, HttpInputMessage message) throws IOException {
        String contentType = message.getHeaders().getFirst(HttpHeaders.CONTENT_TYPE);
        if (RawFormFilter.wasParsed(Exchange.currentRequest(), contentType)) {
            throw RawFormFilter.bytesAreLost(message);
        }
        Exchange exchange = Exchange.current();
        try {
            Spool body = super.readInternal(type, message);
            exchange.adopt(body);
            return body;
        } catch (SpoolOverflowException | PoolExhaustedException e) {
            throw RefusedBody.because(e);
        }
    }

    /**
     * Closes a response's whole body, which {@link Results} may not have seen, as with a functional endpoint. A spool
     * that an emitter sends is one of many, and may be used again.
     */
    @Override
    protected void writeInternal(Spool body, HttpOutputMessage message) throws IOException {
        try {
            super.writeInternal(body, message);
        } finally {
            if (message instanceof ServletServerHttpResponse) {
                body.close();
            }
        }
    }
}
