package io.slabpool.spring.autoconfigure;

import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.mockito.Mockito.mock;

import io.slabpool.FixedPool;
import io.slabpool.Pool;
import io.slabpool.VariablePool;
import io.slabpool.spring.Contexts;
import io.slabpool.spring.PoolBuilderCustomizer;
import io.slabpool.spring.PoolRegistry;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.boot.LazyInitializationBeanFactoryPostProcessor;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.annotation.Bean;
import org.springframework.core.annotation.Order;

class AllocatorAutoConfigurationTest {

    private final ApplicationContextRunner runner = Contexts.starter()
            .withPropertyValues(
                    "allocator.pools.orders.slot-size=64",
                    "allocator.pools.nodes.slot-size=16",
                    "allocator.pools.io.max-size=16MB");

    record User(@Qualifier("orders") FixedPool byQualifier, VariablePool byType) {}

    @Test
    void poolsAreInjectedByQualifierOrByType() {
        runner.withBean(User.class).run(context -> {
            assertThat(context.getBean(User.class).byQualifier().name()).isEqualTo("orders");
            assertThat(context.getBean(User.class).byType().name()).isEqualTo("io");
        });
    }

    @Test
    void aPoolMayShareItsNameWithAnotherBean() {
        runner.withBean("orders", String.class, () -> "a component")
                .withBean(User.class)
                .run(context -> {
                    assertThat(context.getBean("orders")).isEqualTo("a component");
                    assertThat(context.getBean(User.class).byQualifier().name()).isEqualTo("orders");
                    assertThat(context.getBeansOfType(Pool.class)).hasSize(3);
                });
    }

    @Test
    void theRegistryListsConfiguredPoolsAndTheApplicationsOwn() {
        runner.withBean("myBean", Pool.class, () -> FixedPool.builder("mine", 8).build())
                .withBean("aMock", FixedPool.class, () -> mock(FixedPool.class))
                .run(context -> {
                    PoolRegistry registry = context.getBean(PoolRegistry.class);
                    assertThat(registry.pools())
                            .extracting(Pool::name)
                            .containsExactly("io", "mine", "nodes", "orders");
                    assertThat(registry.get("mine", FixedPool.class)).isSameAs(context.getBean("myBean"));
                });
    }

    @Test
    void theRegistryRefusesAnUnknownNameOrTheWrongKind() {
        runner.run(context -> {
            PoolRegistry registry = context.getBean(PoolRegistry.class);
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> registry.get("order"))
                    .withMessageContainingAll("'order'", "[io, nodes, orders]");
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> registry.get("io", FixedPool.class))
                    .withMessageContaining("not a FixedPool");
        });
    }

    @Test
    void noPropertiesMeanNoPools() {
        Contexts.starter()
                .run(context ->
                        assertThat(context.getBean(PoolRegistry.class).pools()).isEmpty());
    }

    @Test
    void theStarterCanBeTurnedOff() {
        runner.withPropertyValues(
                        "allocator.enabled=off",
                        "allocator.jetty.pool=io",
                        "management.endpoints.web.exposure.include=*")
                .run(context -> {
                    assertThat(context).doesNotHaveBean(Pool.class);
                    assertThat(context.getBeanDefinitionNames()).noneMatch(name -> name.matches("(?i).*allocator.*"));
                });
    }

    static class Customizers {
        @Bean
        @Order(2)
        PoolBuilderCustomizer second() {
            return (name, builder) -> builder.cacheSize(name.length());
        }

        @Bean
        @Order(1)
        PoolBuilderCustomizer first() {
            return (_, builder) -> builder.cacheSize(99).wipeOnFree(true);
        }
    }

    @Test
    void customizersRunInOrderAfterTheProperties() {
        runner.withPropertyValues("allocator.pools.io.cache-size=50")
                .withUserConfiguration(Customizers.class)
                .run(context -> {
                    assertThat(context.getBean("io", Pool.class).stats().cacheSize())
                            .isEqualTo(2);
                    assertThat(context.getBean("io", Pool.class).stats().wipeOnFree())
                            .isTrue();
                });
    }

    /** Defined before the pools, which by Spring's default order would have them destroyed after. */
    static class LastUsers {
        final List<String> served = new ArrayList<>();
        FixedPool handedOver;

        @Bean
        DisposableBean unknownToSpring() {
            return () -> use(handedOver);
        }

        @Bean
        DisposableBean injecting(@Qualifier("orders") FixedPool pool) {
            return () -> use(pool);
        }

        @Bean
        DisposableBean throughTheRegistry(PoolRegistry registry) {
            return () -> {
                use(registry.get("nodes", FixedPool.class));
                use(registry.get("mine", FixedPool.class));
            };
        }

        @Bean
        FixedPool mine() {
            return FixedPool.builder("mine", 8).build();
        }

        private void use(FixedPool pool) {
            pool.free(pool.allocate());
            served.add(pool.name());
        }
    }

    @Test
    void poolsCloseAfterEveryBeanThatUsesThem() {
        runner.withUserConfiguration(LastUsers.class).run(context -> {
            LastUsers users = context.getBean(LastUsers.class);
            users.handedOver = context.getBean("nodes", FixedPool.class);
            FixedPool mine = context.getBean("mine", FixedPool.class);

            context.close();

            assertThat(users.served).containsExactlyInAnyOrder("orders", "nodes", "nodes", "mine");
            assertThatIllegalStateException().isThrownBy(users.handedOver::allocate);
            assertThatIllegalStateException().isThrownBy(mine::allocate);
        });
    }

    @Test
    void aBlockSurvivesStoppingAndPausingTheContext() {
        runner.run(context -> {
            FixedPool orders = context.getBean("orders", FixedPool.class);
            long handle = orders.allocate();
            orders.segment(handle).set(JAVA_LONG, 0, 42);

            context.stop();
            context.start();
            context.pause();
            context.restart();

            assertThat(context.getBean("orders")).isSameAs(orders);
            assertThat(orders.segment(handle).get(JAVA_LONG, 0)).isEqualTo(42);
            orders.free(handle);
            orders.free(orders.allocate());
        });
    }

    @Test
    void poolsAreBuiltAtStartupUnderLazyInitialization() {
        runner.withInitializer(context ->
                        context.addBeanFactoryPostProcessor(new LazyInitializationBeanFactoryPostProcessor()))
                .withBean("user", User.class)
                .run(context -> {
                    assertThat(context.getBeanFactory().getSingletonNames())
                            .contains("orders", "io")
                            .doesNotContain("user");
                    assertThat(context.getBean(User.class).byType().name()).isEqualTo("io");
                });
    }

    @AutoConfiguration(after = AllocatorAutoConfiguration.class)
    static class Library {
        @Bean
        @ConditionalOnBean(VariablePool.class)
        String feature() {
            return "on";
        }
    }

    @Test
    void laterAutoConfigurationsSeeThePools() {
        runner.withConfiguration(AutoConfigurations.of(Library.class))
                .run(context -> assertThat(context).hasBean("feature"));
    }
}
