/**
 * Reads the properties under {@code allocator}, and says what is wrong with them. Nothing here is API: what is public
 * is so for the starter's other packages, and may change in any release.
 */
@NullMarked
package io.slabpool.spring.properties;

import org.jspecify.annotations.NullMarked;
