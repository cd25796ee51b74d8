package io.slabpool.spring.caching;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.Serializable;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.math.BigDecimal;
import java.time.DayOfWeek;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.core.serializer.DefaultSerializer;

class JavaSerializerTest {

    record Pair(Object first, long second) implements Serializable {}

    static class Base implements Serializable {
        final List<Object> links = new ArrayList<>();
    }

    static final class Node extends Base {
        int kept = 1;
        transient int dropped = 2;
    }

    private final JavaSerializer serializer = new JavaSerializer(getClass().getClassLoader());

    static Stream<Object> values() {
        return Stream.of(
                new Pair(new Pair(DayOfWeek.MONDAY, 1), 2),
                List.of(int.class, Thread.class, String[].class),
                EnumSet.of(DayOfWeek.FRIDAY),
                new ConcurrentHashMap<>(Map.of(Locale.FRANCE, new BigDecimal("1.10"))),
                ZonedDateTime.parse("2020-01-01T00:00+01:00[Europe/Paris]"),
                new long[] {1, 2});
    }

    @ParameterizedTest
    @MethodSource("values")
    void aValueComesBackEqual(Object value) throws IOException {
        assertThat(copy(value)).isEqualTo(value);
    }

    @Test
    void inheritedFieldsAndCyclesSurviveAndTransientFieldsDoNot() throws IOException {
        Node node = new Node();
        node.links.add(node);

        Node copy = (Node) copy(node);

        assertThat(copy.links.getFirst()).isSameAs(copy).isNotSameAs(node);
        assertThat(copy.kept).isOne();
        assertThat(copy.dropped).isZero();
    }

    @Test
    void proxiesAndLambdasSurvive() throws IOException {
        InvocationHandler handler = (InvocationHandler & Serializable) (proxy, method, arguments) -> "answer";
        Object original = Proxy.newProxyInstance(getClass().getClassLoader(), new Class<?>[] {Supplier.class}, handler);

        assertThat(((Supplier<?>) copy(original)).get()).isEqualTo("answer");
    }

    @Test
    void aSmallValueTakesUnderHalfOfItsUsualBytes() throws IOException {
        Pair pair = new Pair(1, 2);

        assertThat(2 * serializer.serialize(pair).length)
                .isLessThan(new DefaultSerializer().serializeToByteArray(pair).length);
    }

    private Object copy(Object value) throws IOException {
        return serializer.deserialize(serializer.serialize(value));
    }
}
