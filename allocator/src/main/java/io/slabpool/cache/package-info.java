/** Ring stacks of slots, and which thread uses which. */
@NullMarked
package io.slabpool.cache;

import org.jspecify.annotations.NullMarked;
