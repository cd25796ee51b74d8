/** Gives Netty its direct buffers from a pool, with or without a Spring context. */
@NullMarked
package io.slabpool.spring.netty;

import org.jspecify.annotations.NullMarked;
