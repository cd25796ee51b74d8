/** The one background thread. */
@NullMarked
package io.slabpool.housekeeper;

import org.jspecify.annotations.NullMarked;
