/** The one background thread, and what it does for each pool. */
@NullMarked
package io.slabpool.housekeeper;

import org.jspecify.annotations.NullMarked;
