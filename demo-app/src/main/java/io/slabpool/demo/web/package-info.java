/** What the live page needs from the server, beyond the starter's endpoint. */
@NullMarked
package io.slabpool.demo.web;

import org.jspecify.annotations.NullMarked;
