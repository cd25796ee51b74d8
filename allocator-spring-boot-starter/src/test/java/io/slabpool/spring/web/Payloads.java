package io.slabpool.spring.web;

import java.util.Random;
import org.springframework.util.DigestUtils;

/** Bodies whose bytes follow from their size. */
final class Payloads {

    private Payloads() {}

    static byte[] of(int size) {
        byte[] bytes = new byte[size];
        new Random(size).nextBytes(bytes);
        return bytes;
    }

    /** What {@link BodiesApp#describe} says of the same bytes. */
    static String describe(byte[] bytes) {
        return bytes.length + " " + DigestUtils.md5DigestAsHex(bytes);
    }
}
