package io.slabpool.spring.web;

import io.slabpool.Spool;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpInputMessage;
import org.springframework.http.HttpOutputMessage;
import org.springframework.http.MediaType;
import org.springframework.http.converter.AbstractHttpMessageConverter;
import org.springframework.http.converter.HttpMessageConverter;
import org.springframework.http.converter.HttpMessageConverters;

/**
 * Copies a body of any content type to or from a spool. Without a pool it fails and names the property, since a JSON
 * converter would otherwise take the spool for a bean, and write <code>{}</code>.
 */
class SpoolConverter extends AbstractHttpMessageConverter<Spool> {

    private final @Nullable Bodies bodies;

    SpoolConverter(@Nullable Bodies bodies) {
        super(MediaType.APPLICATION_OCTET_STREAM, MediaType.ALL);
        this.bodies = bodies;
    }

    /**
     * Goes ahead of every converter that takes any object, even one of the application's, but behind any that was
     * written for spools.
     */
    final void addTo(HttpMessageConverters.Builder<?> builder) {
        if (bodies != null) {
            builder.addCustomConverter(this); // which puts it among those for the parts of a multipart body too
        }
        builder.configureMessageConvertersList(converters -> {
            converters.remove(this);
            int place = converters.size();
            while (place > 0 && !isForSpools(converters.get(place - 1))) {
                place--;
            }
            converters.add(place, this);
        });
    }

    private static boolean isForSpools(HttpMessageConverter<?> converter) {
        return converts(converter, Spool.class) && !converts(converter, Object.class);
    }

    private static boolean converts(HttpMessageConverter<?> converter, Class<?> type) {
        return converter.canRead(type, null) || converter.canWrite(type, null);
    }

    @Override
    protected boolean supports(Class<?> type) {
        return type == Spool.class;
    }

    @Override
    protected Spool readInternal(Class<? extends Spool> type, HttpInputMessage message) throws IOException {
        if (bodies == null) {
            throw noPool();
        }
        return bodies.read(message);
    }

    @Override
    protected @Nullable Long getContentLength(Spool body, @Nullable MediaType contentType) {
        return bodies == null ? null : body.size();
    }

    @Override
    protected void writeInternal(Spool body, HttpOutputMessage message) throws IOException {
        if (bodies == null) {
            throw noPool();
        }
        body.inputStream().transferTo(message.getBody());
    }

    @Override
    public boolean canWriteRepeatedly(Spool body, @Nullable MediaType contentType) {
        return true;
    }

    private static IllegalStateException noPool() {
        return new IllegalStateException(
                "A Spool can be an HTTP body only if " + WebProperties.POOL + " is set to the name of a pool");
    }
}
