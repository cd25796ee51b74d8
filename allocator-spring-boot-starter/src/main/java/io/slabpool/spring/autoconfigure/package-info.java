/** Turns settings into pools: from properties at startup, and from the {@code allocator} endpoint afterwards. */
@NullMarked
package io.slabpool.spring.autoconfigure;

import org.jspecify.annotations.NullMarked;
