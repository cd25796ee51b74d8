/** Remembers where blocks were allocated and freed: who holds them now, and who has lost them. */
@NullMarked
package io.slabpool.leak;

import org.jspecify.annotations.NullMarked;
