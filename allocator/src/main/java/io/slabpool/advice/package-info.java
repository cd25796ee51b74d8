/** Says which setting to change, from what a pool has lately done. */
@NullMarked
package io.slabpool.advice;

import org.jspecify.annotations.NullMarked;
