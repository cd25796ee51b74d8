package io.slabpool.spring.caching;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.CaffeineSpec;
import com.github.benmanes.caffeine.cache.Policy;
import io.slabpool.spring.caching.CaffeineSpecs.Spec;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.stream.Stream;
import org.springframework.context.ApplicationContext;

/** Reads the beans that Boot would have configured Caffeine from. */
final class CaffeineBeans {

    private CaffeineBeans() {}

    static Optional<Spec> specOf(ApplicationContext context) {
        Caffeine<?, ?> builder = context.getBeanProvider(Caffeine.class).getIfUnique();
        if (builder != null) {
            return Optional.of(new Spec("the Caffeine bean", describe(builder)));
        }
        return Optional.ofNullable(context.getBeanProvider(CaffeineSpec.class).getIfUnique())
                .map(spec -> new Spec("the CaffeineSpec bean", spec.toParsableString()));
    }

    /** A builder has no getters, but what it builds has. */
    private static String describe(Caffeine<?, ?> builder) {
        Policy<?, ?> policy = builder.build(_ -> null).policy();
        StringJoiner spec = new StringJoiner(",");
        policy.eviction()
                .ifPresent(
                        size -> spec.add((size.isWeighted() ? "maximumWeight=" : "maximumSize=") + size.getMaximum()));
        policy.expireAfterWrite().ifPresent(expiry -> spec.add("expireAfterWrite=" + expiry.getExpiresAfter()));
        policy.expireAfterAccess().ifPresent(expiry -> spec.add("expireAfterAccess=" + expiry.getExpiresAfter()));
        policy.expireVariably().ifPresent(_ -> spec.add("expireAfter(Expiry)"));
        policy.refreshAfterWrite().ifPresent(refresh -> spec.add("refreshAfterWrite=" + refresh.getRefreshesAfter()));
        Stream.of("keyStrength", "valueStrength", "evictionListener", "removalListener")
                .filter(builder.toString()::contains)
                .forEach(spec::add);
        return spec.toString();
    }
}
