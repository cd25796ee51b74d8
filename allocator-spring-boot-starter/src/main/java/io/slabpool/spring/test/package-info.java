/** Helps an application test its use of pools. Nothing here is loaded at run time. */
@NullMarked
package io.slabpool.spring.test;

import org.jspecify.annotations.NullMarked;
