/** What an application uses of the starter, besides the pools themselves. */
@NullMarked
package io.slabpool.spring;

import org.jspecify.annotations.NullMarked;
