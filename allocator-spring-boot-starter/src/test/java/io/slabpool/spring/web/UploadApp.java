package io.slabpool.spring.web;

import com.sun.management.ThreadMXBean;
import io.slabpool.Spool;
import io.slabpool.spring.Apps;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.util.zip.CRC32;
import java.util.zip.CheckedOutputStream;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RestController;

/** The server of {@link UploadBenchmark}. It answers a body with its checksum. */
@EnableAutoConfiguration
@RestController
class UploadApp {

    public static void main(String[] args) throws IOException {
        Apps.serveUntilInputEnds(UploadApp.class, args);
    }

    @PostMapping("/bytes")
    String bytes(@RequestBody byte[] body) {
        CRC32 checksum = new CRC32();
        checksum.update(body);
        return Long.toString(checksum.getValue());
    }

    @PostMapping("/spool")
    String spool(@RequestBody Spool body) throws IOException {
        CRC32 checksum = new CRC32();
        body.inputStream().transferTo(new CheckedOutputStream(OutputStream.nullOutputStream(), checksum));
        return Long.toString(checksum.getValue());
    }

    @GetMapping("/garbage")
    long garbage() {
        return ((ThreadMXBean) ManagementFactory.getThreadMXBean()).getTotalThreadAllocatedBytes();
    }

    @GetMapping("/paused")
    long pausedMillis() {
        return ManagementFactory.getGarbageCollectorMXBeans().stream()
                .mapToLong(GarbageCollectorMXBean::getCollectionTime)
                .sum();
    }
}
