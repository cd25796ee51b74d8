/** The blocks behind spools and arenas. */
@NullMarked
package io.slabpool.stream;

import org.jspecify.annotations.NullMarked;
