/** A block's life, which is the same in every pool. The pools that users hold are thin faces on it. */
@NullMarked
package io.slabpool.core;

import org.jspecify.annotations.NullMarked;
