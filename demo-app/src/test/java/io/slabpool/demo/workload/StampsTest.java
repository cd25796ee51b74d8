package io.slabpool.demo.workload;

import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import java.lang.foreign.MemorySegment;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StampsTest {

    @ParameterizedTest
    @ValueSource(ints = {1, 7, 8, 9, 64, 69})
    void noticesOneFlippedBitInAnyByte(int size) {
        Stamps stamps = new Stamps();
        byte[] bytes = new byte[size];
        MemorySegment block = MemorySegment.ofArray(bytes);
        for (int at = 0; at < size; at++) {
            stamps.write(block, 42);
            stamps.check("orders", block, 42);

            bytes[at] ^= 1;

            assertThatIllegalStateException()
                    .isThrownBy(() -> stamps.check("orders", block, 42))
                    .withMessageContaining("Corrupt block in pool 'orders'");
        }
    }
}
