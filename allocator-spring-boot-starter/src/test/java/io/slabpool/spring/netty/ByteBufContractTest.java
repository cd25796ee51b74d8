package io.slabpool.spring.netty;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.buffer.UnpooledByteBufAllocator;
import io.netty.util.ByteProcessor;
import io.netty.util.ResourceLeakDetector;
import io.slabpool.Pool;
import io.slabpool.VariablePool;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.channels.GatheringByteChannel;
import java.nio.channels.ScatteringByteChannel;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Calls every public method of {@link ByteBuf}, in random order and with random arguments, on a buffer of the pool and
 * on Netty's plainest, an unpooled heap buffer. Results, exceptions, arguments, indices and contents must agree after each call.
 */
class ByteBufContractTest {

    private static final int SEQUENCES = 150;
    private static final int CALLS = 150;

    /** These tell implementations apart by design, or change the reference count, which has tests of its own. */
    private static final Set<String> LEFT_OUT = Set.of(
            "alloc",
            "unwrap",
            "memoryAddress",
            "hasMemoryAddress",
            "isDirect",
            "hasArray",
            "array",
            "arrayOffset",
            "release",
            "retain",
            "touch");

    private static final Set<String> COPIES = Set.of("copy", "readBytes");

    private static final List<Method> METHODS = Arrays.stream(ByteBuf.class.getDeclaredMethods())
            .filter(method -> Modifier.isPublic(method.getModifiers()) && !method.isBridge())
            .filter(method -> !LEFT_OUT.contains(method.getName()))
            .filter(method -> !method.getName().equals("toString") || method.getParameterCount() > 0)
            .sorted(Comparator.comparing(Method::toString))
            .toList();

    private final Set<Method> succeeded = new HashSet<>();

    private final ResourceLeakDetector.Level leakLevel = ResourceLeakDetector.getLevel();

    /** The detector wraps buffers at random, and a wrapper does not always return itself. */
    @BeforeEach
    void stopLeakDetection() {
        ResourceLeakDetector.setLevel(ResourceLeakDetector.Level.DISABLED);
    }

    @AfterEach
    void resumeLeakDetection() {
        ResourceLeakDetector.setLevel(leakLevel);
    }

    @ParameterizedTest(name = "composite {0}, pool often full {1}")
    @CsvSource({"false, false", "false, true", "true, false"})
    void behavesLikeNettysOwnBuffer(boolean composite, boolean oftenFull, @TempDir Path dir) throws Exception {
        try (VariablePool pool = VariablePool.builder("net")
                        .maxSize(1 << 18)
                        .wipeOnFree(true)
                        .build();
                FileChannel file = FileChannel.open(dir.resolve("channel"), CREATE, READ, WRITE)) {
            SlabByteBufAllocator allocator = new SlabByteBufAllocator(pool);
            for (int seed = 0; seed < SEQUENCES; seed++) {
                Side ours = new Side(allocator, composite, seed, file);
                Side netty = new Side(new UnpooledByteBufAllocator(false, true), composite, seed, file);
                compare(ours, netty, seed, oftenFull ? pool : null);
                ours.release();
                netty.release();
                assertThat(pool.stats().liveBlocks()).as("seed %d", seed).isZero();
            }
            assertThat(pool.stats().allocations()).isGreaterThan(SEQUENCES);
            assertThat(allocator.fallbacks() > 0).isEqualTo(oftenFull);
        }
        assertThat(METHODS)
                .filteredOn(method -> !succeeded.contains(method))
                .as("never called with valid arguments")
                .isEmpty();
    }

    private void compare(Side ours, Side netty, int seed, VariablePool toFill) throws Exception {
        SplittableRandom random = new SplittableRandom(~seed);
        long[] filling = {};
        for (int call = 0; call < CALLS; call++) {
            if (toFill != null && call % 50 == 0) {
                filling = fill(toFill);
            } else if (call % 50 == 35) {
                LongStream.of(filling).forEach(handle -> toFill.free(handle));
            }
            Method method = METHODS.get(random.nextInt(METHODS.size()));
            String expected = netty.call(method);
            assertThat(ours.call(method))
                    .as("seed %d, call %d, %s", seed, call, method)
                    .isEqualTo(expected);
            if (expected.startsWith("returned")) {
                succeeded.add(method);
            }
        }
    }

    private static long[] fill(VariablePool pool) {
        return LongStream.generate(() -> pool.tryAllocate(2048))
                .takeWhile(handle -> handle != Pool.NONE)
                .toArray();
    }

    /** A buffer and its views. Two sides with one seed make the same choices for as long as they behave alike. */
    private static final class Side {

        private final ByteBufAllocator allocator;
        private final SplittableRandom random;
        private final FileChannel file;
        private final ByteBuf root;
        private final List<ByteBuf> views = new ArrayList<>();
        private final List<ByteBuf> temporaries = new ArrayList<>();

        Side(ByteBufAllocator allocator, boolean composite, int seed, FileChannel file) {
            this.allocator = allocator;
            this.random = new SplittableRandom(seed);
            this.file = file;
            int capacity = seed % 10 == 0 ? 0 : random.nextInt(300);
            this.root = composite
                    ? allocator.compositeBuffer(4).addComponents(true, filled(7), filled(capacity), filled(33))
                    : allocator.buffer(capacity, 301 + random.nextInt(3000)).writeBytes(bytes(capacity));
        }

        /** Returns all that the call did. */
        String call(Method method) throws IOException, IllegalAccessException {
            ByteBuf target = views.isEmpty() || random.nextBoolean() ? root : views.get(random.nextInt(views.size()));
            int capacity = root.capacity();
            Object[] arguments = new Object[method.getParameterCount()];
            for (int i = 0; i < arguments.length; i++) {
                Class<?> type = method.getParameterTypes()[i];
                // With a stream or a channel, Netty's heap buffer lets some bad ranges pass.
                arguments[i] = type == int.class && method.getExceptionTypes().length > 0
                        ? random.nextInt(target.capacity() / 2 + 1)
                        : argument(type, target.capacity());
            }
            String outcome = invoke(method, target, arguments);
            if (root.capacity() > capacity) {
                int undefinedFrom = Math.max(capacity, target.writerIndex());
                root.setZero(undefinedFrom, root.capacity() - undefinedFrom);
            } else if (root.capacity() < capacity) {
                views.clear();
            }
            StringBuilder all = new StringBuilder(outcome);
            for (Object argument : arguments) {
                all.append("\nargument ").append(describe(argument));
            }
            temporaries.forEach(ByteBuf::release);
            temporaries.clear();
            return all + "\ntarget " + target.readerIndex() + " " + target.writerIndex() + "\nroot " + describe(root);
        }

        private String invoke(Method method, ByteBuf target, Object[] arguments)
                throws IOException, IllegalAccessException {
            try {
                Object result = method.invoke(target, arguments);
                if (!(result instanceof ByteBuf buffer)) {
                    return "returned " + describe(result);
                } else if (System.identityHashCode(buffer) == System.identityHashCode(target)) {
                    return "returned itself";
                }
                boolean isCopy = COPIES.contains(method.getName());
                if (isCopy || method.getName().matches(".*[rR]etained.*")) {
                    temporaries.add(buffer);
                }
                if (!isCopy && buffer.capacity() > 0) {
                    views.add(buffer);
                }
                return "returned " + buffer.readerIndex() + " " + ByteBufUtil.hexDump(buffer);
            } catch (InvocationTargetException e) {
                // Netty's own buffers differ in which of the two they throw for a bad range.
                boolean badRange = e.getCause() instanceof IndexOutOfBoundsException
                        || e.getCause() instanceof IllegalArgumentException;
                return "threw " + (badRange ? "for a bad range" : e.getCause().getClass());
            }
        }

        private Object argument(Class<?> type, int capacity) throws IOException {
            if (type == int.class) {
                return random.nextInt(-1, random.nextBoolean() ? 12 : capacity + 40);
            } else if (type == long.class) {
                return random.nextBoolean() ? random.nextLong(50) : -random.nextLong(Long.MAX_VALUE);
            } else if (type == byte.class) {
                return (byte) random.nextInt();
            } else if (type == boolean.class) {
                return random.nextBoolean();
            } else if (type == float.class) {
                return random.nextFloat();
            } else if (type == double.class) {
                return random.nextDouble();
            } else if (type == byte[].class) {
                return bytes(random.nextInt(80));
            } else if (type == ByteBuffer.class) {
                ByteBuffer buffer = random.nextBoolean() ? ByteBuffer.allocate(60) : ByteBuffer.allocateDirect(60);
                return buffer.put(bytes(60)).position(random.nextInt(20)).limit(random.nextInt(20, 61));
            } else if (type == ByteBuf.class || type == Object.class) {
                temporaries.add(otherBuffer());
                return temporaries.getLast().setIndex(random.nextInt(10), random.nextInt(10, 61));
            } else if (type == InputStream.class) {
                return new ByteArrayInputStream(bytes(random.nextInt(1, 80)));
            } else if (type == OutputStream.class) {
                return new ByteArrayOutputStream();
            } else if (List.of(FileChannel.class, GatheringByteChannel.class, ScatteringByteChannel.class)
                    .contains(type)) {
                file.truncate(0).write(ByteBuffer.wrap(bytes(80)), 0);
                return file.position(random.nextInt(90));
            } else if (type == Charset.class) {
                return List.of(UTF_8, US_ASCII, UTF_16).get(random.nextInt(3));
            } else if (type == CharSequence.class) {
                return "slab \u00e9\u20ac\ud83d\ude00".repeat(random.nextInt(4));
            } else if (type == ByteOrder.class) {
                return random.nextBoolean() ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN;
            } else if (type == ByteProcessor.class) {
                return new ByteProcessor.IndexOfProcessor((byte) random.nextInt());
            }
            throw new AssertionError("No argument of " + type);
        }

        private ByteBuf otherBuffer() {
            return switch (random.nextInt(5)) {
                case 0 -> filled(60);
                case 1 -> filled(70).slice(5, 60);
                case 2 -> Unpooled.wrappedBuffer(bytes(70), 3, 60);
                case 3 ->
                    Unpooled.wrappedBuffer(
                            ByteBuffer.allocateDirect(60).put(bytes(60)).flip());
                default ->
                    allocator.compositeBuffer().addComponents(true, filled(25), Unpooled.wrappedBuffer(bytes(35)));
            };
        }

        private ByteBuf filled(int size) {
            return allocator.buffer(size, size).writeBytes(bytes(size));
        }

        private byte[] bytes(int size) {
            byte[] bytes = new byte[size];
            random.nextBytes(bytes);
            return bytes;
        }

        private static String describe(Object value) throws IOException {
            return switch (value) {
                case ByteBuf b ->
                    b.readerIndex() + " " + b.writerIndex() + " " + b.maxCapacity() + " " + b.refCnt() + " "
                            + ByteBufUtil.hexDump(b, 0, b.capacity());
                case ByteBuffer b -> ByteBufUtil.hexDump(Unpooled.copiedBuffer(b.duplicate()));
                case ByteBuffer[] all -> ByteBufUtil.hexDump(Unpooled.copiedBuffer(all));
                case byte[] bytes -> HexFormat.of().formatHex(bytes);
                case ByteArrayInputStream in -> in.available() + " left";
                case ByteArrayOutputStream out -> describe(out.toByteArray());
                case FileChannel file -> {
                    ByteBuffer content = ByteBuffer.allocate((int) file.size());
                    file.read(content, 0);
                    yield file.position() + " " + describe(content.array());
                }
                case ByteProcessor _ -> "";
                default -> value.toString();
            };
        }

        void release() {
            assertThat(root.release()).isTrue();
        }
    }
}
