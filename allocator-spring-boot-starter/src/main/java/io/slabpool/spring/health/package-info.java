/** Shows every pool in Actuator's health endpoint. */
@NullMarked
package io.slabpool.spring.health;

import org.jspecify.annotations.NullMarked;
