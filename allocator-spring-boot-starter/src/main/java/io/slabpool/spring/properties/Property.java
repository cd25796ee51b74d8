package io.slabpool.spring.properties;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.PlaceholdersResolver;
import org.springframework.boot.context.properties.bind.PropertySourcesPlaceholdersResolver;
import org.springframework.boot.context.properties.source.ConfigurationProperty;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName.Form;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.context.properties.source.IterableConfigurationPropertySource;
import org.springframework.boot.origin.Origin;
import org.springframework.boot.origin.PropertySourceOrigin;
import org.springframework.core.env.Environment;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/**
 * One property under {@code allocator}, as one source has it.
 *
 * @param name the whole name as it was typed
 * @param path the name's elements after {@code allocator}
 * @param value with placeholders resolved
 * @param source the source's rank: a higher one overrides a lower one
 * @param isVariable whether it is an environment variable, whose underscores may stand for dots or for dashes
 */
record Property(
        String name,
        List<String> path,
        String value,
        @Nullable Origin origin,
        int source,
        boolean isVariable) {

    private static final ConfigurationPropertyName ROOT = ConfigurationPropertyName.of("allocator");
    private static final Pattern MANGLED_POOL_NAME = Pattern.compile("(?i)^[^.]*\\.pools\\.(-|[\\w-]*[^\\w.\\[-])");

    /** Returns the properties of every source, each after those that it overrides. */
    static List<Property> readAll(Environment environment) {
        List<ConfigurationPropertySource> sources = new ArrayList<>();
        ConfigurationPropertySources.get(environment).forEach(sources::addFirst);
        PlaceholdersResolver placeholders = new PropertySourcesPlaceholdersResolver(environment);
        List<Property> all = new ArrayList<>();
        for (int rank = 0; rank < sources.size(); rank++) {
            if (sources.get(rank) instanceof IterableConfigurationPropertySource source) {
                for (ConfigurationPropertyName name : source.filter(Property::isOurs)) {
                    ConfigurationProperty found = source.getConfigurationProperty(name);
                    if (found != null) {
                        all.add(of(found, source, rank, placeholders));
                    }
                }
            }
        }
        for (Property root : all) {
            // A stray character can make YAML read all that stands under allocator as one text.
            if (root.path.isEmpty() && StrayCharacters.advise(root.value).isPresent()) {
                throw root.unknown("");
            }
        }
        return all.stream().filter(property -> !property.path.isEmpty()).toList();
    }

    static boolean isOurs(ConfigurationPropertyName name) {
        return ROOT.equals(name) || ROOT.isAncestorOf(name);
    }

    private static Property of(
            ConfigurationProperty found,
            ConfigurationPropertySource source,
            int rank,
            PlaceholdersResolver placeholders) {
        ConfigurationPropertyName name = found.getName();
        String typed = found.getOrigin() instanceof PropertySourceOrigin origin
                ? requireNonNull(origin.getPropertyName())
                : name.toString();
        String value =
                String.valueOf(placeholders.resolvePlaceholders(found.getValue().toString()));
        boolean isVariable =
                source.getUnderlyingSource() instanceof SystemEnvironmentPropertySource && !typed.contains(".");
        return new Property(typed, pathOf(name), value, found.getOrigin(), rank, isVariable);
    }

    static List<String> pathOf(ConfigurationPropertyName name) {
        return IntStream.range(1, name.getNumberOfElements())
                .mapToObj(i -> name.getElement(i, Form.ORIGINAL))
                .toList();
    }

    /** Returns whether the path is this one, in any spelling. */
    boolean isAt(String... elements) {
        return path.stream().map(Names::uniform).toList().equals(List.of(elements));
    }

    /** The same, but an environment variable may also have an underscore for each dash. */
    boolean spells(List<String> other) {
        return isAt(other.stream().map(Names::uniform).toArray(String[]::new))
                || (isVariable
                        && String.join("_", path)
                                .equalsIgnoreCase(String.join("_", other).replace('-', '_')));
    }

    /** Returns whether the path starts with this element, in any spelling. */
    boolean isUnder(String element) {
        return Names.uniform(path.getFirst()).equals(element);
    }

    /** Returns whether this is a section with nothing under it, as YAML allows. */
    boolean isEmptyHeading(String section) {
        return value.isEmpty() && isAt(section);
    }

    /** Returns whether Boot has dropped characters from the pool's name, which it keeps only in brackets. */
    boolean lacksBrackets() {
        return MANGLED_POOL_NAME.matcher(name).find();
    }

    <T> T read(Class<T> type) {
        return readWith(text -> Values.read(text, type));
    }

    /** @param reader throws {@code IllegalArgumentException} with a message that completes "must be" */
    <T> T readWith(Function<String, T> reader) {
        try {
            return reader.apply(value);
        } catch (IllegalArgumentException e) {
            throw invalid(requireNonNull(e.getMessage()), "", e);
        }
    }

    /** @param expected words that complete "must be" */
    AllocatorConfigurationException invalid(String expected, String context, Throwable cause) {
        return new AllocatorConfigurationException(
                "Invalid value for " + this + context, "Change " + name + ": it must be " + expected + ".", cause);
    }

    AllocatorConfigurationException unknown(String fix) {
        return new AllocatorConfigurationException(
                "Unknown property " + this, StrayCharacters.advise(name + value).orElse(fix), null);
    }

    @Override
    public String toString() {
        return StrayCharacters.reveal(name + "\n    Value: \"" + Values.shortened(value)) + "\"\n    Origin: " + origin;
    }
}
