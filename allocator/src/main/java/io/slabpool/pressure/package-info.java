/** Makes pools give way when their container is short of memory. */
@NullMarked
package io.slabpool.pressure;

import org.jspecify.annotations.NullMarked;
