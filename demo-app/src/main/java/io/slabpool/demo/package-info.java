/** A web application that shows pools filling and giving memory back. */
@NullMarked
package io.slabpool.demo;

import org.jspecify.annotations.NullMarked;
