package io.slabpool.spring.endpoint;

import static io.slabpool.spring.endpoint.Endpoints.fill;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static org.assertj.core.api.Assertions.within;

import io.netty.buffer.ByteBuf;
import io.slabpool.Lease;
import io.slabpool.Store;
import io.slabpool.VariablePool;
import io.slabpool.spring.endpoint.HoldersDescriptor.Row;
import io.slabpool.spring.netty.SlabByteBufAllocator;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.springframework.cache.CacheManager;
import org.springframework.context.ApplicationContext;

class HoldersTest {

    private static final int MB = 1 << 20;

    @Test
    void eachKindOfHolderIsNamedLargestFirst() {
        Endpoints.withCaches().withPropertyValues("allocator.netty.pool=values").run(context -> {
            VariablePool pool = context.getBean(VariablePool.class);
            ByteBuf buffer = context.getBean(SlabByteBufAllocator.class).directBuffer(16 * MB);
            long handle = pool.allocate(4 * MB);
            fill(context.getBean(CacheManager.class).getCache("books"), 2000);
            try (Lease _ = pool.lease(8 * MB);
                    Store store = pool.store().name("ids").build()) {
                store.put(new byte[1], new byte[1000]);

                HoldersDescriptor answer = holders(context);

                assertThat(answer.usedBytes()).isEqualTo(pool.stats().usedBytes());
                assertThat(answer.holders())
                        .extracting(Row::kind)
                        .containsExactly("adapter", "lease", "other", "cache", "store");
                assertThat(answer.holders())
                        .extracting(Row::name, row -> Math.round((float) row.bytes() / MB))
                        .contains(tuple("netty", 16), tuple("plain handles", 4), tuple("books", 2), tuple("ids", 0));
                assertThat(answer.holders().get(1).name()).contains("HoldersTest");
                assertThat(answer.holders().stream().mapToDouble(Row::share).sum())
                        .isCloseTo(1, within(1e-9));
            } finally {
                buffer.release();
                pool.free(handle);
            }
        });
    }

    @Test
    void theSmallestOfThousandsOfCachesShareARow() {
        Endpoints.withCaches().run(context -> {
            CacheManager caches = context.getBean(CacheManager.class);
            for (int cache = 0; cache < 2000; cache++) {
                fill(caches.getCache("cache" + cache), cache == 1234 ? 100 : 1);
            }

            List<Row> rows = holders(context).holders();

            assertThat(rows).hasSize(101);
            assertThat(rows.getFirst().name()).isEqualTo("cache1234");
            assertThat(rows.getLast().name()).isEqualTo("1900 more");
            assertThat(rows.getLast().bytes()).isEqualTo(1900 * rows.get(1).bytes());
            assertThat(Endpoints.describe(context, "values").caches()).hasSize(2000);
        });
    }

    private static HoldersDescriptor holders(ApplicationContext context) {
        return (HoldersDescriptor) context.getBean(AllocatorEndpoint.class).part("values", "holders");
    }
}
