/** A Spring {@code CacheManager} that keeps its values off the heap, as the movable blocks of a pool. */
@NullMarked
package io.slabpool.spring.caching;

import org.jspecify.annotations.NullMarked;
