/** Events for the JDK's Flight Recorder, which a runtime need not have. */
@NullMarked
package io.slabpool.event;

import org.jspecify.annotations.NullMarked;
