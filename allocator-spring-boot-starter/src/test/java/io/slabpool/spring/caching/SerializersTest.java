package io.slabpool.spring.caching;

import static java.util.stream.Collectors.toCollection;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.Serializable;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.FutureTask;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.core.serializer.support.SerializationFailedException;
import org.springframework.data.domain.PageImpl;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Sort;
import org.springframework.http.ResponseEntity;

/** The values that applications really cache. */
class SerializersTest extends CacheFixture {

    record Plain(String name, int count) {}

    record Names(List<String> first, List<String> last) {}

    record WithOptional(Optional<String> nickname) implements Serializable {}

    static class Entity {
        final Object lock = new Object();
        Long id;
    }

    static final class Author extends Entity implements Serializable {
        final List<Title> titles = new ArrayList<>();
    }

    static final class Title implements Serializable {
        Author author;
    }

    static final class Link implements Serializable {
        Link next;
    }

    private final PoolCache fory = cacheWith(Caches.withFory());

    SerializersTest() {
        super(64 * MB);
    }

    static Stream<Object> awkwardValues() {
        return Stream.of(
                new Plain("a", 1),
                new WithOptional(Optional.of("b")),
                new PageImpl<>(List.of(new Plain("a", 1)), PageRequest.of(2, 1, Sort.by("name")), 30),
                ResponseEntity.status(201).header("Location", "/a").body(new Plain("a", 1)),
                new ArrayList<>(List.of(1, 2, 3)).subList(1, 2));
    }

    @ParameterizedTest(name = "value {index}")
    @MethodSource("awkwardValues")
    void foryReturnsWhatJavaSerializationRefuses(Object value) {
        fory.put(1, value);

        assertThat(fory.get(1).get()).isEqualTo(value).isNotSameAs(value);
        assertThatThrownBy(() -> cache.put(1, value)).hasMessageContainingAll("serializer to fory", "fory-core");
    }

    @Test
    void foryKeepsOffsetsCyclesInheritedFieldsAndLongLists() {
        OffsetDateTime time = OffsetDateTime.parse("2026-01-01T10:00+05:30");
        List<Object> empties = new ArrayList<>(Collections.nCopies(100_000, null));

        fory.put(1, time);
        fory.put(2, author(7L));
        fory.put(3, empties);

        Author author = fory.get(2, Author.class);
        assertThat(fory.get(1).get()).isEqualTo(time);
        assertThat(author.id).isEqualTo(7);
        assertThat(author.titles.getFirst().author).isSameAs(author);
        assertThat(fory.get(3).get()).isEqualTo(empties);
    }

    @Test
    void foryKeepsNullsInListsAndWholeLocalesAndOnlyThePartOfAListThatIsAskedFor() {
        List<String> many =
                IntStream.range(0, 100_000).mapToObj(Integer::toString).collect(toCollection(ArrayList::new));
        List<String> withNull = Stream.of("a", null).toList();
        List<Object> values = List.of(
                withNull,
                withNull.subList(1, 2),
                new Names(withNull, withNull),
                new Names(
                        many.subList(0, 2),
                        Arrays.asList(many.toArray(String[]::new)).subList(5, 6)),
                many.subList(0, 2),
                Locale.forLanguageTag("sr-Latn-RS"),
                Locale.of("no tag", "at all"),
                Locale.ROOT);

        for (Object value : values) {
            fory.put(1, value);

            assertThat(fory.get(1).get()).isEqualTo(value);
            assertThat(fory.store.stats().usedBytes()).isLessThan(KB);
        }
    }

    @Test
    void javaSerializationRefusesToLoseAnInheritedField() {
        cache.put(1, author(null));
        assertThat(cache.get(1, Author.class).titles).hasSize(1);

        assertThatThrownBy(() -> cache.put(1, List.of(author(7L))))
                .isInstanceOf(SerializationFailedException.class)
                .hasMessageContainingAll("Entity", "'id' would be lost", "serializer to fory");
        assertThat(cache.get(1)).isNull();
    }

    @ParameterizedTest
    @ValueSource(ints = {100, 300, 700, 1500, 5000, 1_000_000})
    void aChainEitherComesBackWholeOrLeavesItsKeyWithNoValue(int length) throws Exception {
        Link chain = null;
        for (int links = 0; links < length; links++) {
            Link link = new Link();
            link.next = chain;
            chain = link;
        }
        Link value = chain;

        for (PoolCache each : List.of(cache, fory)) {
            each.put(1, "old");
            Throwable failure = catchThrowable(() -> each.put(1, value));

            if (failure != null) {
                assertThat(failure)
                        .isInstanceOf(SerializationFailedException.class)
                        .hasMessageContaining("nested too deeply");
                assertThat(each.get(1)).isNull();
                assertThat(length).isGreaterThan(100);
            } else {
                FutureTask<Link> read = new FutureTask<>(() -> each.get(1, Link.class));
                Thread.ofPlatform().stackSize(192 * KB).start(read);
                assertThat(Stream.iterate(read.get(), link -> link != null, link -> link.next)
                                .count())
                        .isEqualTo(length);
            }
            for (int key = 0; key < 20; key++) {
                assertThat(each.get(key + 2, () -> SpeedTrial.order(1)))
                        .isEqualTo(each.get(key + 2).get());
            }
        }
    }

    private static Author author(Long id) {
        Author author = new Author();
        author.id = id;
        author.titles.add(new Title());
        author.titles.getFirst().author = author;
        return author;
    }
}
