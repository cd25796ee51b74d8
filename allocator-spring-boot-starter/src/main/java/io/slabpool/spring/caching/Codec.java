package io.slabpool.spring.caching;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;
import org.springframework.core.serializer.support.SerializationFailedException;

/** Turns the values of one cache into bytes and back. */
final class Codec {

    /** Kept beside the bytes: one byte more would round a value of 1024 bytes up to 1280. */
    enum Format {
        NULL,
        BYTES,
        UTF_8,
        /** For a string with half a surrogate pair, which every charset would turn into a question mark. */
        CHARS,
        SERIALIZED
    }

    @SuppressWarnings("ArrayRecordComponent") // never compared
    record Encoded(Format format, byte[] bytes) {
        Encoded copy() {
            return new Encoded(format, bytes.clone());
        }
    }

    private static final Encoded NULL = new Encoded(Format.NULL, new byte[0]);

    private final String cacheName;
    private final CacheValueSerializer serializer;

    Codec(String cacheName, CacheValueSerializer serializer) {
        this.cacheName = cacheName;
        this.serializer = serializer;
    }

    /** The result may share its array with the value. */
    Encoded encode(@Nullable Object value) {
        return switch (value) {
            case null -> NULL;
            case byte[] bytes -> new Encoded(Format.BYTES, bytes);
            case String text when isWellFormed(text) -> new Encoded(Format.UTF_8, text.getBytes(UTF_8));
            case String text -> new Encoded(Format.CHARS, charsOf(text));
            default -> new Encoded(Format.SERIALIZED, serialize(value));
        };
    }

    /** The result may be the very array. */
    @Nullable
    Object decode(Encoded encoded) {
        byte[] bytes = encoded.bytes();
        return switch (encoded.format()) {
            case NULL -> null;
            case BYTES -> bytes;
            case UTF_8 -> new String(bytes, UTF_8);
            case CHARS -> ByteBuffer.wrap(bytes).asCharBuffer().toString();
            case SERIALIZED -> deserialize(bytes);
        };
    }

    private byte[] serialize(Object value) {
        try {
            return requireNonNull(serializer.serialize(value), "The serializer returned null");
        } catch (IOException | RuntimeException e) {
            String fix = serializer instanceof JavaSerializer
                    ? ". Make it and all that it holds Serializable, or define a CacheValueSerializer bean."
                    : "";
            throw new SerializationFailedException(
                    "Cache '" + cacheName + "' cannot serialize a value of type "
                            + value.getClass().getTypeName() + " (" + e + ")" + fix,
                    e);
        }
    }

    private Object deserialize(byte[] bytes) {
        try {
            return serializer.deserialize(bytes);
        } catch (IOException | RuntimeException e) {
            throw new SerializationFailedException(
                    "Cache '" + cacheName + "' cannot deserialize a value that it stored (" + e + ")", e);
        }
    }

    private static boolean isWellFormed(String text) {
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (Character.isSurrogate(c) && (++i == text.length() || !Character.isSurrogatePair(c, text.charAt(i)))) {
                return false;
            }
        }
        return true;
    }

    private static byte[] charsOf(String text) {
        byte[] bytes = new byte[Math.multiplyExact(text.length(), Character.BYTES)];
        ByteBuffer.wrap(bytes).asCharBuffer().put(text);
        return bytes;
    }
}
