/**
 * Off-heap pools. Start at {@link io.slabpool.FixedPool} for blocks of one size, or {@link io.slabpool.VariablePool}
 * for blocks of any size.
 *
 * <p>Applications use these types and neither implement nor extend them: later releases may add members.
 */
@NullMarked
package io.slabpool;

import org.jspecify.annotations.NullMarked;
