package io.slabpool.spring.properties;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.AbstractBindHandler;
import org.springframework.boot.context.properties.bind.BindContext;
import org.springframework.boot.context.properties.bind.BindHandler;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.core.env.Environment;

/**
 * Refuses a property of an adapter's that its binding has not asked for. Boot's {@code ignoreUnknownFields} would leave
 * out environment variables, and suggest nothing.
 */
final class UnknownKeysBindHandler extends AbstractBindHandler {

    private final Environment environment;
    private final List<ConfigurationPropertyName> asked = new ArrayList<>();

    UnknownKeysBindHandler(BindHandler parent, Environment environment) {
        super(parent);
        this.environment = environment;
    }

    @Override
    public <T> @Nullable Bindable<T> onStart(ConfigurationPropertyName name, Bindable<T> target, BindContext context) {
        if (context.getDepth() > 0 && Property.isOurs(name)) {
            asked.add(name);
        }
        return super.onStart(name, target, context);
    }

    @Override
    public void onFinish(
            ConfigurationPropertyName name, Bindable<?> target, BindContext context, @Nullable Object result)
            throws Exception {
        if (context.getDepth() == 0 && target.getType().toClass().getName().startsWith("io.slabpool.spring.")) {
            Property.pathOf(name).forEach(this::check); // the one element after "allocator", if any
        }
        super.onFinish(name, target, context, result);
    }

    private void check(String section) {
        List<List<String>> known = asked.stream().map(Property::pathOf).toList();
        for (Property property : Property.readAll(environment)) {
            if (property.isUnder(section)
                    && !property.isEmptyHeading(section)
                    && known.stream().noneMatch(property::spells)) {
                throw property.unknown(new Advice(property).adviseAmong(section, known));
            }
        }
    }
}
