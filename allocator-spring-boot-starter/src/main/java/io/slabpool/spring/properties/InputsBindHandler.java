package io.slabpool.spring.properties;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.AbstractBindHandler;
import org.springframework.boot.context.properties.bind.BindContext;
import org.springframework.boot.context.properties.bind.BindHandler;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.env.OriginTrackedMapPropertySource;
import org.springframework.boot.origin.OriginTrackedValue;
import org.springframework.core.env.Environment;

/**
 * Tells {@code configprops} where each setting was typed. The endpoint knows only the properties that Boot's own bind
 * handlers have seen, so they are shown each one, under the name of every setting that it decides.
 */
final class InputsBindHandler extends AbstractBindHandler {

    private final BindHandler parent;
    private final Environment environment;

    InputsBindHandler(BindHandler parent, Environment environment) {
        super(parent);
        this.parent = parent;
        this.environment = environment;
    }

    @Override
    public <T> @Nullable Bindable<T> onStart(ConfigurationPropertyName name, Bindable<T> target, BindContext context) {
        if (target.getType().toClass() == AllocatorProperties.class) {
            Map<String, Object> inputs = new HashMap<>();
            new PoolDefinitions(environment)
                    .forEachInput((key, input) ->
                            inputs.put(name + "." + key, OriginTrackedValue.of(input.value(), input.origin())));
            var source = ConfigurationPropertySource.from(new OriginTrackedMapPropertySource("allocator", inputs));
            new Binder(requireNonNull(source)).bind(name, Bindable.mapOf(String.class, String.class), parent);
        }
        return super.onStart(name, target, context);
    }
}
