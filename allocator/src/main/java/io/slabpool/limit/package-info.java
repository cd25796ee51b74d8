/** What happens at {@code max-size}: the search for room, refusal and waiting. */
@NullMarked
package io.slabpool.limit;

import org.jspecify.annotations.NullMarked;
