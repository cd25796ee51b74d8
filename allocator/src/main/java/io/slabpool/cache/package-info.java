/** Stacks of slots, which thread uses which, and how large each may grow. */
@NullMarked
package io.slabpool.cache;

import org.jspecify.annotations.NullMarked;
