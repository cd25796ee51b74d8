/**
 * Keys to values, with nothing on the heap for an entry.
 *
 * <p>A {@link io.slabpool.store.Segment}'s lock comes after every other lock of the engine: blocks are allocated before it
 * is taken, and freed after it is released. Compaction, which holds a shard's lock, only tries it.
 */
@NullMarked
package io.slabpool.store;

import org.jspecify.annotations.NullMarked;
