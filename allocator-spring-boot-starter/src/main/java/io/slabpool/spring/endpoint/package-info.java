/** Shows and tunes the pools through Actuator. */
@NullMarked
package io.slabpool.spring.endpoint;

import org.jspecify.annotations.NullMarked;
