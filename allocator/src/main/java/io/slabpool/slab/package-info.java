/** Cuts spans into slots: vacancy masks, occupancy buckets, and the states behind handles. */
@NullMarked
package io.slabpool.slab;

import org.jspecify.annotations.NullMarked;
