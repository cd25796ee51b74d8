/** Publishes every pool's statistics through Micrometer. */
@NullMarked
package io.slabpool.spring.metrics;

import org.jspecify.annotations.NullMarked;
