/** Remembers where blocks were allocated and freed, and reports those that never are. */
@NullMarked
package io.slabpool.leak;

import org.jspecify.annotations.NullMarked;
