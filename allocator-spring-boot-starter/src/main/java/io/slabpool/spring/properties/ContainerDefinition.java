package io.slabpool.spring.properties;

import io.slabpool.Container;
import io.slabpool.InvalidSettingException;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.MapConfigurationPropertySource;

/** The container to be built, and the property behind each key under {@code allocator.pressure}. */
record ContainerDefinition(Map<String, Property> given) {

    static final String SECTION = "pressure";

    private static final List<List<String>> PATHS =
            List.of(List.of(SECTION, "enabled"), List.of(SECTION, "threshold"), List.of(SECTION, "cgroup"));

    /** Picks the section out of all properties, and refuses an unknown key in it. */
    static ContainerDefinition of(List<Property> properties) {
        Map<String, Property> given = new HashMap<>();
        for (Property property : properties) {
            if (property.isUnder(SECTION) && !property.isEmptyHeading(SECTION)) {
                List<String> path = PATHS.stream()
                        .filter(property::spells)
                        .findFirst()
                        .orElseThrow(() -> property.unknown(new Advice(property).adviseAmong(SECTION, PATHS)));
                given.put(path.getLast(), property);
            }
        }
        return new ContainerDefinition(given);
    }

    PressureProperties bind() {
        MapConfigurationPropertySource values = new MapConfigurationPropertySource();
        find("enabled").ifPresent(property -> values.put("enabled", property.read(boolean.class)));
        find("threshold").ifPresent(property -> values.put("threshold", threshold(property)));
        find("cgroup").flatMap(ContainerDefinition::directory).ifPresent(path -> values.put("cgroup", path));
        return new Binder(values).bindOrCreate("", PressureProperties.class);
    }

    Container build() {
        PressureProperties properties = bind();
        Container.Builder builder =
                Container.builder().pressureEnabled(properties.enabled()).pressureThreshold(properties.threshold());
        Optional.ofNullable(properties.cgroup()).map(Path::of).ifPresent(builder::cgroup);
        return builder.build();
    }

    private Optional<Property> find(String key) {
        return Optional.ofNullable(given.get(key));
    }

    private static double threshold(Property property) {
        double share = property.read(double.class);
        try {
            Container.builder().pressureThreshold(share);
            return share;
        } catch (InvalidSettingException refusal) {
            throw property.invalid(refusal.validRange(), "", refusal);
        }
    }

    /** An empty value, as a profile may set it, means none. */
    private static Optional<String> directory(Property property) {
        try {
            return Optional.of(Path.of(Values.unquoted(property.value())).toString())
                    .filter(path -> !path.isEmpty());
        } catch (InvalidPathException e) {
            throw property.invalid("the path of a directory, such as /sys/fs/cgroup", "", e);
        }
    }
}
