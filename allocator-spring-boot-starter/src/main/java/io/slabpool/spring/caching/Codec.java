package io.slabpool.spring.caching;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.support.NullValue;

/**
 * Turns the values of one cache into bytes and back. The last byte tells the format. An array that does not end in one of
 * those few bytes is stored as it is, so that it is copied only once on its way in or out.
 */
final class Codec {

    // UTF-8 has no use for these, and they are rare in other data.
    private static final byte NULL = (byte) 0xF5;
    private static final byte BYTES = NULL + 1;
    private static final byte STRING = NULL + 2;

    /** For a string with half a surrogate pair, which every charset would turn into a question mark. */
    private static final byte CHARS = NULL + 3;

    /** Spring unwraps an {@code Optional} only if it is the method's own result, and not within a future or a mono. */
    private static final byte OPTIONAL = NULL + 4;

    private static final byte SERIALIZED = NULL + 5;

    private final Serialization serialization;

    Codec(String cacheName, CacheValueSerializer serializer) {
        this.serialization = new Serialization(cacheName, serializer);
    }

    /** The result may be the value itself. */
    byte[] encode(@Nullable Object value) {
        if (value instanceof byte[] bytes) {
            return isMarked(bytes) ? marked(bytes, BYTES) : bytes;
        }
        return switch (value) {
            case null -> new byte[] {NULL};
            case NullValue _ -> new byte[] {NULL};
            case String text when isWellFormed(text) -> marked(text.getBytes(UTF_8), STRING);
            case String text -> marked(charsOf(text), CHARS);
            case Optional<?> optional -> marked(encode(optional.orElse(null)), OPTIONAL);
            default -> marked(serialization.write(value), SERIALIZED);
        };
    }

    /** The result may be the very array. */
    @Nullable
    Object decode(byte[] bytes) {
        if (!isMarked(bytes)) {
            return bytes;
        }
        int length = bytes.length - 1;
        return switch (bytes[length]) {
            case NULL -> null;
            case BYTES -> Arrays.copyOf(bytes, length);
            case STRING -> new String(bytes, 0, length, UTF_8);
            case CHARS -> ByteBuffer.wrap(bytes, 0, length).asCharBuffer().toString();
            case OPTIONAL -> Optional.ofNullable(decode(Arrays.copyOf(bytes, length)));
            default -> serialization.read(Arrays.copyOf(bytes, length));
        };
    }

    private static boolean isMarked(byte[] bytes) {
        return bytes.length > 0 && bytes[bytes.length - 1] >= NULL && bytes[bytes.length - 1] <= SERIALIZED;
    }

    private static byte[] marked(byte[] bytes, byte format) {
        byte[] marked = Arrays.copyOf(bytes, bytes.length + 1);
        marked[bytes.length] = format;
        return marked;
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
