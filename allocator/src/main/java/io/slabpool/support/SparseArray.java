package io.slabpool.support;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/**
 * A huge array that costs memory only where it has been written.
 *
 * <p>Writers exclude each other. A reader may race with them, and then sees the old element or the new one.
 */
public final class SparseArray<T> {

    private static final int LEAF_SHIFT = 12;
    private static final int LEAF_MASK = (1 << LEAF_SHIFT) - 1;

    private final @Nullable Object[] @Nullable [] leaves;

    public SparseArray(int length) {
        leaves = new Object[(length >>> LEAF_SHIFT) + 1][];
    }

    @SuppressWarnings("unchecked")
    public @Nullable T get(int index) {
        @Nullable Object[] leaf = leaves[index >>> LEAF_SHIFT];
        return leaf == null ? null : (T) leaf[index & LEAF_MASK];
    }

    /** Returns the first index from {@code from} on that has an element, or -1. */
    public int nextIndex(int from) {
        for (int index = from; index >>> LEAF_SHIFT < leaves.length; index++) {
            if (leaves[index >>> LEAF_SHIFT] == null) {
                index |= LEAF_MASK;
            } else if (get(index) != null) {
                return index;
            }
        }
        return -1;
    }

    /** Makes sure that setting an element will need no heap. */
    public void reserve(int index) {
        if (leaves[index >>> LEAF_SHIFT] == null) {
            leaves[index >>> LEAF_SHIFT] = new Object[LEAF_MASK + 1];
        }
    }

    public void set(int index, @Nullable T element) {
        reserve(index);
        requireNonNull(leaves[index >>> LEAF_SHIFT])[index & LEAF_MASK] = element;
    }
}
