/** What several layers need and none owns. */
@NullMarked
package io.slabpool.support;

import org.jspecify.annotations.NullMarked;
