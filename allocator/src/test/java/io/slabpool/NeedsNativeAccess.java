package io.slabpool;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.junit.jupiter.api.condition.EnabledIf;

/** For a test of what a preallocated pool cannot do, such as release memory. */
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.TYPE, ElementType.METHOD})
@EnabledIf(value = "io.slabpool.Platform#hasNativeAccess", disabledReason = "It needs native access")
public @interface NeedsNativeAccess {}
