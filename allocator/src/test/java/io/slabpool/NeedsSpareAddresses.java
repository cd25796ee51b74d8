package io.slabpool;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.junit.jupiter.api.condition.EnabledIf;

/** For a test of what takes more addresses than {@code max-size}, which neither Windows nor a preallocated pool has. */
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.TYPE, ElementType.METHOD})
@EnabledIf(value = "io.slabpool.Platform#sparesAddresses", disabledReason = "A pool here has no addresses to spare")
public @interface NeedsSpareAddresses {}
