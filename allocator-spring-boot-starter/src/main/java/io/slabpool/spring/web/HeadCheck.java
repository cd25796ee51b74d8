package io.slabpool.spring.web;

import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.springframework.http.server.ServletServerHttpRequest;
import org.springframework.web.servlet.HandlerInterceptor;

/** Refuses a body by the request's head alone. The converter is too late for that: Spring first waits for a byte. */
record HeadCheck(Bodies bodies) implements HandlerInterceptor {

    @Override
    public boolean preHandle(HttpServletRequest request, HttpServletResponse response, Object handler) {
        long length = request.getContentLengthLong();
        if (length > bodies.maxSize() && SpoolHandlers.takesSpool(handler)) {
            throw RefusedBody.because(bodies.tooLarge(length));
        }
        if (length > 0
                && RawFormFilter.wasParsed(request, request.getContentType())
                && SpoolHandlers.takesSpool(handler)) {
            throw RawFormFilter.bytesAreLost(new ServletServerHttpRequest(request));
        }
        return true;
    }
}
