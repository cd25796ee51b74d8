package io.slabpool.spring.web;

import io.slabpool.Spool;
import io.slabpool.SpoolOverflowException;
import io.slabpool.VariablePool;
import java.io.IOException;
import org.springframework.http.HttpInputMessage;

/** Reads bodies of up to {@code maxSize} bytes into a pool. */
record Bodies(VariablePool pool, long maxSize) {

    SpoolOverflowException tooLarge(long length) {
        return new SpoolOverflowException(pool.name(), maxSize, length);
    }

    /**
     * Takes room as the bytes arrive, so a client cannot hold any by announcing them. It never waits for room: bodies
     * that each hold a part of the pool would wait for each other.
     */
    Spool read(HttpInputMessage message) throws IOException {
        long announced = message.getHeaders().getContentLength();
        if (announced > maxSize) {
            throw tooLarge(announced);
        }
        Spool body = pool.spool(maxSize);
        try {
            message.getBody().transferTo(body.outputStream());
            return body;
        } catch (Throwable failure) {
            body.close();
            throw failure;
        }
    }
}
