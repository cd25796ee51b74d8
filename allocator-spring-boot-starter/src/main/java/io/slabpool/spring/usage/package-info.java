/**
 * How the adapters tell the endpoint what they keep in a pool, so that neither needs the other's libraries. Nothing here
 * is API: what is public is so for the starter's other packages, and may change in any release.
 */
@NullMarked
package io.slabpool.spring.usage;

import org.jspecify.annotations.NullMarked;
