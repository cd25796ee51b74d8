/** Makes beans of the configured pools. */
@NullMarked
package io.slabpool.spring.autoconfigure;

import org.jspecify.annotations.NullMarked;
