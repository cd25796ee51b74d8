package io.slabpool.spring.netty;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.sun.management.ThreadMXBean;
import io.netty.buffer.AdaptiveByteBufAllocator;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.EventLoop;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.slabpool.VariablePool;
import io.slabpool.spring.Noise;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;

/** One allocator on one event loop, in a JVM of its own. It answers each line of {@link NettyBenchmark} with numbers. */
final class BufferWorker {

    private static final int BATCH = 4096;
    private static final int IN_FLIGHT = 64;

    private final ByteBufAllocator allocator;
    private final int[] sizes;
    private final ByteBuf[] inFlight = new ByteBuf[IN_FLIGHT];
    private final List<ByteBuf> held = new ArrayList<>();

    private BufferWorker(ByteBufAllocator allocator) {
        SplittableRandom random = new SplittableRandom(1);
        this.allocator = allocator;
        this.sizes = IntStream.range(0, BATCH)
                .map(_ -> (int) Math.pow(2, random.nextDouble(7, 16)))
                .toArray();
    }

    public static void main(String[] args) throws Exception {
        BufferWorker worker = new BufferWorker(
                args[0].equals("slabpool")
                        ? new SlabByteBufAllocator(
                                VariablePool.builder("net").maxSize(1 << 30).build())
                        : new AdaptiveByteBufAllocator());
        EventLoop loop = new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory()).next();
        BufferedReader commands = new BufferedReader(new InputStreamReader(System.in, US_ASCII));
        for (String line = commands.readLine(); line != null; line = commands.readLine()) {
            String[] words = line.split(" ", -1);
            System.out.println("= "
                    + loop.submit(() -> worker.answer(words[0], Integer.parseInt(words[1])))
                            .get());
        }
        System.exit(0);
    }

    private String answer(String command, int amount) {
        return switch (command) {
            case "single" -> time(this::single, amount);
            case "mixed" -> time(this::mixed, amount);
            case "burst" -> burst(amount);
            case "clustered", "scattered" -> keepOneIn(amount, command.equals("scattered"));
            default -> throw new IllegalArgumentException("Unknown command " + command);
        };
    }

    /** Returns nanoseconds and bytes of garbage for each buffer. */
    private static String time(Runnable batch, int millis) {
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        long garbage = threads.getCurrentThreadAllocatedBytes();
        long start = System.nanoTime();
        double buffers = 0;
        long elapsed;
        do {
            batch.run();
            buffers += BATCH;
            elapsed = System.nanoTime() - start;
        } while (elapsed < TimeUnit.MILLISECONDS.toNanos(millis));
        garbage = threads.getCurrentThreadAllocatedBytes() - garbage;
        return elapsed / buffers + " " + garbage / buffers;
    }

    private void single() {
        for (int i = 0; i < BATCH; i++) {
            allocator.directBuffer(1024).writeLong(i).release();
        }
    }

    private void mixed() {
        for (int i = 0; i < BATCH; i++) {
            ByteBuf oldest = inFlight[i % IN_FLIGHT];
            if (oldest != null) {
                oldest.release();
            }
            inFlight[i % IN_FLIGHT] = allocator.directBuffer(sizes[i]).writeBytes(Noise.bytes(), 0, 128);
        }
    }

    private String burst(int mebibytes) {
        for (long bytes = 0;
                bytes < (long) mebibytes << 20;
                bytes += held.getLast().capacity()) {
            int size = sizes[held.size() % BATCH];
            held.add(allocator.directBuffer(size).writeBytes(Noise.bytes(), 0, size));
        }
        return Integer.toString(held.size());
    }

    /** Returns the bytes that survive. */
    private String keepOneIn(int share, boolean scattered) {
        SplittableRandom random = new SplittableRandom(2);
        long live = 0;
        for (int i = 0; i < held.size(); i++) {
            if (scattered ? random.nextInt(share) == 0 : i < held.size() / share) {
                live += held.get(i).capacity();
            } else {
                held.set(i, null).release();
            }
        }
        return Long.toString(live);
    }
}
