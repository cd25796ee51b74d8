package io.slabpool.spring.caching;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedList;
import java.util.List;
import java.util.Locale;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.apache.fory.ThreadSafeFory;
import org.apache.fory.context.ReadContext;
import org.apache.fory.context.WriteContext;
import org.apache.fory.resolver.TypeResolver;
import org.apache.fory.serializer.ImmutableSerializer;
import org.apache.fory.serializer.collection.CollectionSerializer;

/**
 * The JDK's types that Fory 1.6 does not bring back as they were. It cannot read a null in what {@code Stream.toList}
 * returns, writes the whole list behind a {@code subList}, and drops the script of a locale.
 */
final class ForyCorrections {

    private ForyCorrections() {}

    @SuppressWarnings("JdkObsolete")
    static ThreadSafeFory applyTo(ThreadSafeFory fory) {
        register(fory, Stream.empty().toList(), elements -> elements.stream().toList());
        register(fory, List.of(1).subList(0, 0), elements -> elements.stream().toList());
        register(fory, new ArrayList<>().subList(0, 0), elements -> elements);
        register(fory, Arrays.asList().subList(0, 0), elements -> elements);
        register(fory, new LinkedList<>().subList(0, 0), elements -> elements);
        fory.registerSerializer(Locale.class, WholeLocale::new);
        return fory;
    }

    @SuppressWarnings("unchecked")
    private static void register(ThreadSafeFory fory, List<?> example, UnaryOperator<Collection<?>> finish) {
        Class<Collection<?>> type = (Class<Collection<?>>) (Class<?>) example.getClass();
        fory.registerSerializer(type, resolver -> new Elements(resolver, type, finish));
    }

    private static final class Elements extends CollectionSerializer<Collection<?>> {
        private final UnaryOperator<Collection<?>> finish;

        Elements(TypeResolver resolver, Class<Collection<?>> type, UnaryOperator<Collection<?>> finish) {
            super(resolver, type, true);
            this.finish = finish;
        }

        @Override
        public Collection<?> newCollection(ReadContext context, boolean everyElementTakesBytes) {
            int size = readCollectionSize(context, context.getBuffer(), everyElementTakesBytes);
            setNumElements(size);
            Collection<?> elements = new ArrayList<>(size);
            context.reference(elements);
            return elements;
        }

        @Override
        public Collection<?> onCollectionRead(Collection elements) {
            return finish.apply(elements);
        }
    }

    private static final class WholeLocale extends ImmutableSerializer<Locale> {

        WholeLocale(TypeResolver resolver) {
            super(resolver.getConfig(), Locale.class);
        }

        /** A tag cannot spell every locale that has only the first three parts. */
        @Override
        public void write(WriteContext context, Locale locale) {
            boolean plain = locale.getScript().isEmpty() && !locale.hasExtensions();
            context.writeString(plain ? "" : locale.toLanguageTag());
            if (plain) {
                List.of(locale.getLanguage(), locale.getCountry(), locale.getVariant())
                        .forEach(context::writeString);
            }
        }

        @Override
        public Locale read(ReadContext context) {
            String tag = context.readString();
            return tag.isEmpty()
                    ? Locale.of(context.readString(), context.readString(), context.readString())
                    : Locale.forLanguageTag(tag);
        }
    }
}
