package io.slabpool.spring.web;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.sun.management.ThreadMXBean;
import io.slabpool.PoolExhaustedException;
import io.slabpool.Spool;
import io.slabpool.SpoolOverflowException;
import io.slabpool.VariablePool;
import jakarta.servlet.Filter;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.http.HttpEntity;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.util.DigestUtils;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RequestPart;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.context.request.RequestContextHolder;
import org.springframework.web.context.request.async.DeferredResult;
import org.springframework.web.context.request.async.WebAsyncTask;
import org.springframework.web.multipart.MultipartFile;
import org.springframework.web.servlet.function.RouterFunction;
import org.springframework.web.servlet.function.RouterFunctions;
import org.springframework.web.servlet.function.ServerResponse;
import org.springframework.web.servlet.mvc.method.annotation.ResponseBodyEmitter;
import org.springframework.web.servlet.mvc.method.annotation.StreamingResponseBody;

/** An application that takes and returns spools in every way, and closes none. Its pool is called {@code http}. */
@Configuration(proxyBeanMethods = false)
@EnableAutoConfiguration
@Import({BodiesApp.Plain.class, BodiesApp.Later.class, BodiesApp.WithHandlers.class, BodiesApp.WithTerseHandlers.class})
class BodiesApp {

    final BlockingQueue<Long> garbageOfRequests = new LinkedBlockingQueue<>();

    @Bean
    RouterFunction<ServerResponse> functional() {
        return RouterFunctions.route()
                .POST("/functional", request -> ServerResponse.ok().body(request.body(Spool.class)))
                .POST(
                        "/files/search",
                        request -> ServerResponse.ok()
                                .body("found " + request.param("q").orElse("")))
                .build();
    }

    /** Reads a form before the dispatcher does, where Spring Security would. */
    @Bean
    FilterRegistrationBean<Filter> login() {
        FilterRegistrationBean<Filter> login = new FilterRegistrationBean<>((request, response, chain) -> {
            String user = request.getParameter("user");
            if (((HttpServletRequest) request).getRequestURI().endsWith("login")) {
                response.getWriter().print("welcome " + user);
            } else {
                chain.doFilter(request, response);
            }
        });
        login.addUrlPatterns("/files/login", "/files/checked");
        login.setOrder(-100);
        return login;
    }

    /** Notes how much heap each request has allocated on its thread. */
    @Bean
    FilterRegistrationBean<Filter> garbage() {
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        FilterRegistrationBean<Filter> garbage = new FilterRegistrationBean<>((request, response, chain) -> {
            long before = threads.getCurrentThreadAllocatedBytes();
            chain.doFilter(request, response);
            garbageOfRequests.add(threads.getCurrentThreadAllocatedBytes() - before);
        });
        garbage.addUrlPatterns("/measured");
        garbage.setOrder(Integer.MIN_VALUE);
        return garbage;
    }

    static String describe(Spool body) throws IOException {
        return body.size() + " " + DigestUtils.md5DigestAsHex(body.inputStream());
    }

    static Spool spool(VariablePool pool, byte[] bytes) {
        Spool spool = pool.spool(Long.MAX_VALUE);
        try {
            spool.outputStream().write(bytes);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return spool;
    }

    @RestController
    record Plain(VariablePool http) {

        @RequestMapping({"/digest", "/files/{name}"})
        String digest(@RequestParam(defaultValue = "") String prefix, @RequestBody Spool body) throws IOException {
            return prefix + describe(body);
        }

        @RequestMapping(path = "/files/form", params = "name")
        String form(@RequestParam String name) {
            return "hello " + name;
        }

        @PostMapping(path = "/digest", consumes = "multipart/form-data", headers = "Parts")
        String part(MultipartFile file, @RequestPart("file") Spool copy) {
            return "part of " + file.getSize() + ", spooled " + copy.size();
        }

        @PostMapping("/entity")
        String entity(HttpEntity<Spool> entity) throws IOException {
            return describe(entity.getBody());
        }

        @PostMapping("/optional")
        String optional(@RequestBody Optional<Spool> body) throws IOException {
            return body.isPresent() ? describe(body.get()) : "none";
        }

        @PostMapping("/bytes")
        int bytes(@RequestBody byte[] body) {
            return body.length;
        }

        @PostMapping({"/echo", "/measured"})
        Spool echo(@RequestBody Spool body) {
            return body;
        }

        @PostMapping("/fail")
        void fail(@RequestBody Spool body) {
            throw new StackOverflowError("after " + body);
        }

        @PostMapping("/unbound")
        void unbound(@RequestBody Spool body, @RequestParam int missing) {}

        @GetMapping("/download")
        Spool download(@RequestParam int size) {
            return spool(http, Payloads.of(size));
        }

        @GetMapping("/tagged")
        ResponseEntity<Spool> tagged() {
            return ResponseEntity.ok()
                    .eTag("v1")
                    .contentType(MediaType.IMAGE_PNG)
                    .body(download(5000));
        }

        @GetMapping("/maybe")
        Optional<Spool> maybe() {
            return Optional.of(download(1));
        }

        @GetMapping("/overflow")
        void overflow() throws IOException {
            try (Spool small = http.spool(1)) {
                small.outputStream().write(new byte[2]);
            }
        }
    }

    @RestController
    static class Later {

        /** What each waiting request would do to finish. */
        final BlockingQueue<Runnable> pending = new LinkedBlockingQueue<>();

        private final VariablePool http;

        Later(VariablePool http) {
            this.http = http;
        }

        @PostMapping("/later/echo")
        Callable<Spool> echo(@RequestBody Spool body) {
            return () -> body;
        }

        @PostMapping("/later/twice")
        Callable<Callable<Spool>> twice(@RequestBody Spool body) {
            return () -> () -> body;
        }

        @PostMapping("/later/stream")
        StreamingResponseBody stream(@RequestBody Spool body) {
            return out -> body.inputStream().transferTo(out);
        }

        @PostMapping("/later/emit")
        ResponseBodyEmitter emit(@RequestBody Spool body) throws IOException {
            ResponseBodyEmitter emitter = new ResponseBodyEmitter();
            emitter.send(body);
            emitter.send(body);
            emitter.complete();
            return emitter;
        }

        @GetMapping("/later/unbound")
        CompletableFuture<String> unbound() {
            RequestContextHolder.resetRequestAttributes();
            return CompletableFuture.completedFuture("done");
        }

        @PostMapping("/later/deferred")
        DeferredResult<Spool> deferred(@RequestBody Spool body, @RequestParam long timeout) {
            DeferredResult<Spool> result = new DeferredResult<>(timeout);
            pending.add(() -> result.setResult(body));
            return result;
        }

        @PostMapping("/later/future")
        CompletableFuture<ResponseEntity<Spool>> future(@RequestBody Spool body) {
            CompletableFuture<ResponseEntity<Spool>> result = new CompletableFuture<>();
            pending.add(() -> result.complete(ResponseEntity.ok(spool(http, Payloads.of(5000)))));
            return result;
        }

        /** Like much real work, this task goes on when it is interrupted. */
        @PostMapping("/later/task")
        WebAsyncTask<Spool> task(@RequestBody Spool body) {
            CompletableFuture<Spool> made = new CompletableFuture<>();
            pending.add(() -> made.complete(spool(http, Payloads.of(5000))));
            return new WebAsyncTask<>(1000, made::join);
        }
    }

    @RestController
    record WithHandlers(VariablePool http) {

        @PostMapping("/handled")
        int upload(@RequestBody Spool body) {
            return Integer.parseInt(body.toString());
        }

        @ExceptionHandler
        ResponseEntity<String> tooLarge(SpoolOverflowException e) {
            return ResponseEntity.status(422).body("at most " + e.maxSize());
        }

        @ExceptionHandler(PoolExhaustedException.class)
        ResponseEntity<String> full() {
            return ResponseEntity.status(429).body("busy");
        }

        @ExceptionHandler(Exception.class)
        ResponseEntity<Spool> other() {
            return ResponseEntity.status(418).body(spool(http, "sorry".getBytes(US_ASCII)));
        }
    }

    @RestController
    static class WithTerseHandlers {

        @PostMapping({"/terse", "/paged"})
        void upload(@RequestBody Spool body) {}

        @ExceptionHandler(SpoolOverflowException.class)
        void tooLarge(HttpServletRequest request, HttpServletResponse response) throws IOException {
            if (request.getRequestURI().equals("/paged")) {
                response.sendError(422);
            } else {
                response.setStatus(422);
            }
        }
    }
}
