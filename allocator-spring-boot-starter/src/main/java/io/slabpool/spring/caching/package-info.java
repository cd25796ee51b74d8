/** A Spring {@code CacheManager} that keeps its entries off the heap, in the stores of a pool. */
@NullMarked
package io.slabpool.spring.caching;

import org.jspecify.annotations.NullMarked;
