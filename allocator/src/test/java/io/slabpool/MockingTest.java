package io.slabpool;

import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.verify;
import static org.mockito.Mockito.when;

import java.nio.ByteBuffer;
import org.junit.jupiter.api.Test;

/** Users cannot construct these types, so their own tests depend on mocking them. */
@SuppressWarnings("DirectInvocationOnMock") // here the mocks are what is tested
class MockingTest {

    @Test
    void aFixedPoolAndItsStatisticsCanBeMocked() {
        FixedPool pool = mock();
        PoolStats stats = mock();
        when(pool.allocate()).thenReturn(42L);
        when(pool.stats()).thenReturn(stats);
        when(stats.usedBytes()).thenReturn(64L);

        pool.free(pool.allocate());

        verify(pool).free(42);
        assertThat(pool.stats().usedBytes()).isEqualTo(64);
    }

    @Test
    void aVariablePoolAndItsLeasesCanBeMocked() {
        VariablePool pool = mock();
        Lease lease = mock();
        when(pool.lease(8)).thenReturn(lease);
        when(lease.buffer()).thenReturn(ByteBuffer.allocate(8));

        try (Lease leased = pool.lease(8)) {
            assertThat(leased.buffer().capacity()).isEqualTo(8);
        }

        verify(lease).close();
    }
}
