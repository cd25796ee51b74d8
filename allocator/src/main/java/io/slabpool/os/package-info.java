/** Reserves address ranges, tracks which of their pages are in use, and releases the others. */
@NullMarked
package io.slabpool.os;

import org.jspecify.annotations.NullMarked;
