package io.slabpool.spring.test;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Inherited;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;

/**
 * Gives a slice test, such as a {@code @WebMvcTest} or a {@code @WebFluxTest}, the pools under {@code allocator.pools},
 * the {@code PoolRegistry}, and the spools of {@code allocator.web.pool}. A {@code @SpringBootTest} has them already.
 */
@Target(ElementType.TYPE)
@Retention(RetentionPolicy.RUNTIME)
@Documented
@Inherited
@ImportAutoConfiguration
public @interface AutoConfigurePools {}
