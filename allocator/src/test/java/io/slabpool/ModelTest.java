package io.slabpool;

import static io.slabpool.Bytes.KIB;
import static io.slabpool.Bytes.MIB;

import io.slabpool.core.Engine;
import io.slabpool.os.ArenaBackEnd;
import io.slabpool.os.BackEnd;
import io.slabpool.slab.Shards;
import java.util.List;
import java.util.Random;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.EdgeCasesMode;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.RandomDistribution;

/** Random programs on pools of random shape, compared with a {@link Model} and checked after every step. */
class ModelTest {

    enum Memory {
        MMAP,
        MMAP_WITH_64K_PAGES,
        ARENA
    }

    /** A {@code slabShift} of 0 leaves the slab size to the builder; others count up from the smallest valid one. */
    record Shape(
            long maxSize,
            long alignment,
            int slabShift,
            int cacheSize,
            long budget,
            boolean wipe,
            boolean tracked,
            Memory memory) {

        <B extends PoolBuilder<B>> B applyTo(B builder, long slotSize) {
            BackEnd backEnd = switch (memory) {
                case MMAP -> BackEnd.best();
                case MMAP_WITH_64K_PAGES -> new ScriptedBackEnd(1 << 16);
                case ARENA -> new ArenaBackEnd("the test asks for it", "ask for mmap");
            };
            long smallestSlab = Math.max(Long.highestOneBit(2 * slotSize - 1), Math.max(alignment, backEnd.pageSize()));
            if (slabShift > 0 && smallestSlab << (slabShift - 1) <= maxSize) {
                builder.slabSize(smallestSlab << (slabShift - 1));
            }
            if (budget >= 0) {
                builder.maxCachedSize(budget);
            }
            return builder.backEnd(backEnd)
                    .unattended()
                    .maxSize(Math.max(maxSize, slotSize))
                    .alignment(alignment)
                    .cacheSize(cacheSize)
                    .wipeOnFree(wipe)
                    .leakDetection(tracked ? LeakDetection.FULL : LeakDetection.OFF);
        }
    }

    /** The step draws whatever it needs from its own seed, so dropping other steps while shrinking leaves it the same. */
    record Step(Model.Action action, int seed) {}

    @Property(seed = "1", tries = 250, edgeCases = EdgeCasesMode.NONE)
    void aFixedPoolBehavesLikeItsModel(
            @ForAll("slotSizes") long slotSize, @ForAll("shapes") Shape shape, @ForAll("programs") List<Step> program) {
        run(shape.applyTo(FixedPool.builder("model", slotSize), slotSize), program, false);
    }

    @Property(seed = "2", tries = 250, edgeCases = EdgeCasesMode.NONE)
    void aVariablePoolBehavesLikeItsModel(@ForAll("shapes") Shape shape, @ForAll("programs") List<Step> program) {
        run(shape.applyTo(VariablePool.builder("model"), 1), program, false);
    }

    @Property(seed = "3", tries = 120, edgeCases = EdgeCasesMode.NONE)
    void soDoesOneWhoseThreadMovesFromCoreToCore(
            @ForAll("slotSizes") long slotSize,
            @ForAll boolean fixed,
            @ForAll("shapes") Shape shape,
            @ForAll("programs") List<Step> program) {
        run(
                fixed
                        ? shape.applyTo(FixedPool.builder("model", slotSize), slotSize)
                        : shape.applyTo(VariablePool.builder("model"), 1),
                program,
                true);
    }

    private static void run(PoolBuilder<?> builder, List<Step> program, boolean onManyCores) {
        try (Warnings _ = new Warnings();
                Pool pool = builder.build()) {
            Model model = new Model(pool);
            for (Step step : program) {
                if (onManyCores) {
                    Shards.rotate(((Engine) pool).classes);
                }
                model.perform(step.action(), new Random(step.seed()));
                Invariants.check(pool);
            }
            model.finish();
            Invariants.check(pool);
        }
    }

    @Provide
    Arbitrary<Long> slotSizes() {
        return Arbitraries.oneOf(
                Arbitraries.longs().between(1, 200),
                Arbitraries.longs().between(200, 10_000),
                Arbitraries.of(64L, 4095L, 4096L, 4097L, 65_537L));
    }

    @Provide
    Arbitrary<Shape> shapes() {
        Arbitrary<Long> maxSizes = Arbitraries.oneOf(
                Arbitraries.longs().between(1, 10_000),
                Arbitraries.integers().between(0, 999).map(step -> 10_000 + 2003L * step),
                Arbitraries.of(64 * KIB, MIB - 1, MIB, 2 * MIB + 1, 5 * MIB));
        return Combinators.combine(
                        maxSizes,
                        Arbitraries.of(8L, 1L, 2L, 16L, 64L, 1024L, 8192L),
                        Arbitraries.integers().between(0, 3),
                        Arbitraries.of(0, 1, 2, 3, 7, 100, 256, Integer.MAX_VALUE),
                        Arbitraries.of(-1L, 0L, 1000L, 50_000L),
                        Arbitraries.of(false, true),
                        Arbitraries.of(0, 1, 2, 3, 4, 5, 6, 7).map(one -> one == 7),
                        Arbitraries.of(Memory.class))
                .as(Shape::new);
    }

    @Provide
    Arbitrary<List<Step>> programs() {
        return Combinators.combine(Arbitraries.of(Model.Action.class), Arbitraries.integers())
                .as(Step::new)
                .list()
                .ofMaxSize(80)
                .withSizeDistribution(RandomDistribution.uniform());
    }
}
