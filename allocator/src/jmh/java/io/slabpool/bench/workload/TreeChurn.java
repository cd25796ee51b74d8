package io.slabpool.bench.workload;

import static io.slabpool.bench.contender.Contender.FREE_LIST;

import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.contender.Demand;
import io.slabpool.bench.contender.Handles;
import java.util.Arrays;
import java.util.SplittableRandom;

/**
 * A complete binary tree whose 16-byte nodes hold two links. A step frees one random subtree of each height, a
 * sixteenth of the tree in all, rebuilds them in another order, and walks random paths until it has visited as many
 * nodes as it replaced.
 *
 * <p>Every contender starts from the worst that a long life could leave, with the nodes scattered at random over its
 * memory, and is then aged by steps.
 */
public final class TreeChurn implements Step {

    private static final int NODE = 16;
    private static final int LEFT = 0;
    private static final int RIGHT = 8;
    private static final long NO_CHILD = -1;

    /** The subtrees of a step hang from different branches of the top levels, so that none lies within another. */
    private static final int TOP_LEVELS = 5;

    /** Enough to replace each node eight times on average. */
    private static final int AGEING_STEPS = 128;

    private final int levels;
    private final SplittableRandom random = Seeded.random();
    private final int[] branches = Seeded.order(1 << TOP_LEVELS);
    private final Handles nodes;

    /** A node above the root, which makes the count a power of two. */
    private final long anchor;

    // The subtrees of a step are numbered by their height less one.
    private final int[] subtrees;
    private final long[] parents;
    private final int[] sides;

    /** Keeps the walks from being optimized away. */
    long leaves;

    public TreeChurn(Contender contender, int levels) {
        this.levels = levels;
        nodes = (Handles) contender.open(Demand.fixed(NODE, 1 << levels));
        subtrees = Seeded.order(levels - TOP_LEVELS);
        parents = new long[subtrees.length];
        sides = new int[subtrees.length];

        long[] all = new long[1 << levels];
        Arrays.setAll(all, _ -> nodes.allocate(NODE));
        int[] scattered = Seeded.order(all.length);
        anchor = all[scattered[0]];
        // Numbered as in a heap: the children of node i are 2i and 2i + 1.
        for (int i = 0; i < all.length; i++) {
            boolean leaf = 2 * i >= all.length;
            nodes.write(all[scattered[i]], LEFT, leaf ? NO_CHILD : all[scattered[2 * i]]);
            nodes.write(all[scattered[i]], RIGHT, leaf ? NO_CHILD : all[scattered[2 * i + 1]]);
        }
        // A free list never sorts its slots, so it is as old at the start as it will ever be.
        for (int i = 0; i < (contender == FREE_LIST ? 1 : AGEING_STEPS); i++) {
            step();
        }
    }

    @Override
    public int step() {
        Seeded.shuffle(branches, random);
        for (int subtree : subtrees) {
            int path = random.nextInt() << TOP_LEVELS | branches[subtree];
            int turns = levels - subtree - 2;
            parents[subtree] = walk(path, turns);
            sides[subtree] = side(path, turns);
            free(nodes.read(parents[subtree], sides[subtree]));
        }
        Seeded.shuffle(subtrees, random);
        for (int subtree : subtrees) {
            nodes.write(parents[subtree], sides[subtree], build(subtree + 1));
        }
        Seeded.shuffle(subtrees, random);
        int replaced = (2 << subtrees.length) - 2 - subtrees.length;
        for (int paths = replaced / levels; paths > 0; paths--) {
            leaves += walk(random.nextInt(), levels - 1);
        }
        return replaced;
    }

    private long root() {
        return nodes.read(anchor, RIGHT);
    }

    private long walk(int path, int turns) {
        long node = root();
        for (int turn = 0; turn < turns; turn++) {
            node = nodes.read(node, side(path, turn));
        }
        return node;
    }

    private static int side(int path, int turn) {
        return ((path >>> turn) & 1) * RIGHT;
    }

    private long build(int height) {
        long node = nodes.allocate(NODE);
        nodes.write(node, LEFT, height == 1 ? NO_CHILD : build(height - 1));
        nodes.write(node, RIGHT, height == 1 ? NO_CHILD : build(height - 1));
        return node;
    }

    private void free(long node) {
        long left = nodes.read(node, LEFT);
        if (left != NO_CHILD) {
            free(left);
            free(nodes.read(node, RIGHT));
        }
        nodes.free(node);
    }
}
