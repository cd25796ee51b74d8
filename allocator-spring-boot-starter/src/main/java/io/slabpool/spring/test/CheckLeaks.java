package io.slabpool.spring.test;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Inherited;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.test.context.TestPropertySource;

/**
 * Fails each test of the class that leaves blocks live, through {@link LeakCheck}. In a Spring test it also makes {@code
 * full} the default leak detection, so that the failure shows where the blocks were allocated.
 */
@Target(ElementType.TYPE)
@Retention(RetentionPolicy.RUNTIME)
@Documented
@Inherited
@ExtendWith(LeakCheck.class)
@TestPropertySource(properties = "allocator.defaults.leak-detection=full")
public @interface CheckLeaks {

    /** The names of pools that are meant to keep blocks from one test to the next, such as a cache's. */
    String[] ignore() default {};
}
