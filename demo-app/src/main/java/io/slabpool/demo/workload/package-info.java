/** A seeded load on the pools that checks every byte it reads back. */
@NullMarked
package io.slabpool.demo.workload;

import org.jspecify.annotations.NullMarked;
