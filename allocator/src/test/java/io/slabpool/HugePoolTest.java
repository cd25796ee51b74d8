package io.slabpool;

import static io.slabpool.Bytes.GIB;
import static io.slabpool.Bytes.MIB;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Address space is free. Only what is used may cost anything. */
@EnabledOnOs(value = OS.LINUX, disabledReason = "It reserves terabytes")
@NeedsNativeAccess
class HugePoolTest extends PoolTest {

    private static final long TIB = 1024 * GIB;

    @ParameterizedTest
    @ValueSource(ints = {34, 35})
    void slabsSoLargeThatTheSizeClassesRunOutLeaveTheRestToLargeBlocks(int slabBits) {
        VariablePool pool = open(VariablePool.builder("vast")
                .maxSize(TIB)
                .slabSize(1L << slabBits)
                .alignment(1 << 15));

        long block = pool.allocate(8L << slabBits);

        assertThat(pool.segment(block).byteSize()).isEqualTo(8L << slabBits);
        assertThat(pool.stats().largeBlocks()).isOne();
        pool.free(block);
    }

    @ParameterizedTest
    @EnumSource(names = {"FIXED_HANDLES", "VARIABLE_HANDLES"})
    void anUnusedTerabyteCommitsNothingAndTakesUnderAMebibyteOfHeap(AccessPath path) {
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        track(path.builder("loads the classes", 64).build());
        long before = threads.getCurrentThreadAllocatedBytes();

        Pool pool = track(path.builder("huge", 64).maxSize(TIB).build());

        assertThat(threads.getCurrentThreadAllocatedBytes() - before).isLessThan(MIB);
        assertThat(pool.memory().byteSize()).isEqualTo(TIB);
        assertThat(pool.stats().committedBytes()).isZero();
        assertThat(pool.stats().sideTableBytes()).isZero();
        assertThat(Residency.bytesOf(pool.memory().asSlice(0, GIB))).isZero();
    }

    @Test
    void aTerabyteOfSingleBytesStillChecksItsHandles() {
        FixedPool pool = open(FixedPool.builder("bytes", 1).alignment(1).maxSize(TIB));
        FixedPool twin = open(FixedPool.builder("twin", 1).alignment(1).maxSize(TIB));
        long handle = pool.allocate();

        assertThatThrownBy(() -> pool.free(twin.allocate())).isInstanceOf(InvalidHandleException.class);
        pool.free(handle);
    }

    @Test
    void blocksBeyondFourGibibytesHaveTheirOwnBytes() {
        FixedPool pool = open(FixedPool.builder("wide", 3 * GIB + 1).maxSize(16 * GIB));
        List<Long> handles = repeat(4, pool::allocate);

        handles.forEach(handle -> pool.segment(handle).set(JAVA_LONG, 3 * GIB - 8, handle));

        assertThat(handles)
                .allMatch(handle -> pool.memory().get(JAVA_LONG, pool.offset(handle) + 3 * GIB - 8) == handle);
    }

    @Test
    void aLeaseTooLargeForABufferStillHasASegment() {
        try (Lease lease = open(VariablePool.builder("wide").maxSize(4 * GIB)).lease(3 * GIB)) {
            assertThat(lease.segment().byteSize()).isEqualTo(3 * GIB);
            assertThatIllegalStateException().isThrownBy(lease::buffer);
        }
    }
}
