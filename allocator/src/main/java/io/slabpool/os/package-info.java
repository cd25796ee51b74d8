/** Reserves address ranges, counts the pages in use, and releases the others. Locks and fences are here too. */
@NullMarked
package io.slabpool.os;

import org.jspecify.annotations.NullMarked;
