/** Splits a pool's range into spans and merges them again. */
@NullMarked
package io.slabpool.span;

import org.jspecify.annotations.NullMarked;
