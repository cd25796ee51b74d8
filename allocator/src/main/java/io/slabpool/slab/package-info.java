/** Cuts spans into slots, knows which of them hold a block, and moves the blocks that may move. */
@NullMarked
package io.slabpool.slab;

import org.jspecify.annotations.NullMarked;
