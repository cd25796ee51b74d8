package io.slabpool.spring.web;

import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.springframework.web.servlet.HandlerInterceptor;

/** Refuses a body by its length alone. The converter is too late for that: Spring first waits for a byte of it. */
record LengthCheck(Bodies bodies) implements HandlerInterceptor {

    @Override
    public boolean preHandle(HttpServletRequest request, HttpServletResponse response, Object handler) {
        long length = request.getContentLengthLong();
        if (length > bodies.maxSize() && SpoolHandlers.takesSpool(handler)) {
            throw RefusedBody.because(bodies.tooLarge(length));
        }
        return true;
    }
}
