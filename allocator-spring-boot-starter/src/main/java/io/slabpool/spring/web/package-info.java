/** Makes a {@code Spool} the body of a request or a response, in Spring MVC and in {@code RestClient}. */
@NullMarked
package io.slabpool.spring.web;

import org.jspecify.annotations.NullMarked;
