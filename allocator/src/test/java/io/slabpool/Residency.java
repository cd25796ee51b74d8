package io.slabpool;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.assertj.core.api.Assertions.assertThat;

import io.slabpool.os.SimulatedPlatform;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.LongStream;

/** Asks the kernel which pages of a range are in RAM. */
@SuppressWarnings("restricted")
final class Residency {

    private static final MethodHandle MINCORE = Linker.nativeLinker()
            .downcallHandle(
                    Linker.nativeLinker().defaultLookup().findOrThrow("mincore"),
                    FunctionDescriptor.of(JAVA_INT, ADDRESS, JAVA_LONG, ADDRESS));

    private Residency() {}

    static long bytesOf(MemorySegment range) {
        // An emulator hands the call to its host, which writes a flag for each of its own pages.
        int pageSize = Integer.getInteger("slabpool.hostPageSize", SimulatedPlatform.realPageSize());
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment flags = arena.allocate(Math.ceilDiv(range.byteSize(), pageSize));
            assertThat((int) MINCORE.invokeExact(range, range.byteSize(), flags))
                    .isZero();
            return pageSize
                    * LongStream.range(0, flags.byteSize())
                            .map(page -> flags.get(JAVA_BYTE, page) & 1)
                            .sum();
        } catch (Throwable e) {
            throw new LinkageError("mincore failed", e);
        }
    }

    /** Returns the flags of the mapping that holds an address, or none if it is not mapped. */
    static List<String> flagsAt(long address) throws IOException {
        return wordsOf("VmFlags:", address);
    }

    /** Returns the KiB that have been written to in the mapping that holds an address. Pages only read do not count. */
    static long writtenAt(long address) throws IOException {
        return Long.parseLong(wordsOf("Anonymous:", address).get(1));
    }

    private static List<String> wordsOf(String label, long address) throws IOException {
        Pattern header = Pattern.compile("(\\p{XDigit}+)-(\\p{XDigit}+) ");
        boolean inside = false;
        for (String line : Files.readAllLines(Path.of("/proc/self/smaps"))) {
            Matcher range = header.matcher(line);
            if (range.lookingAt()) {
                inside = Long.parseUnsignedLong(range.group(1), 16) <= address
                        && address < Long.parseUnsignedLong(range.group(2), 16);
            } else if (inside && line.startsWith(label)) {
                return List.of(line.split(" +", -1));
            }
        }
        return List.of();
    }
}
