/** Gives embedded Jetty its direct I/O buffers from a pool. */
@NullMarked
package io.slabpool.spring.jetty;

import org.jspecify.annotations.NullMarked;
