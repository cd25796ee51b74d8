package io.slabpool.support;

import org.jspecify.annotations.Nullable;

/**
 * Numbered lists, with a bitmask of those that are not empty. Adding, removing and finding the nearest non-empty list
 * take constant time, and make no garbage because the members carry the links. Not thread-safe.
 */
public final class Buckets<T extends Buckets.Member<T>> {

    /** Something that is in at most one bucket. */
    public abstract static class Member<T extends Member<T>> {
        int bucket;

        @Nullable
        T previous;

        @Nullable
        T next;

        public final int bucket() {
            return bucket;
        }

        public final @Nullable T next() {
            return next;
        }
    }

    private final @Nullable Object[] heads;
    private final int[] sizes;
    private final long[] nonEmpty;

    public Buckets(int count) {
        heads = new Object[count];
        sizes = new int[count];
        nonEmpty = Masks.of(count);
    }

    /** Makes {@code member} the first of {@code bucket}. */
    public void add(T member, int bucket) {
        T head = first(bucket);
        member.bucket = bucket;
        member.previous = null;
        member.next = head;
        if (head == null) {
            nonEmpty[bucket >>> 6] |= 1L << bucket;
        } else {
            head.previous = member;
        }
        heads[bucket] = member;
        sizes[bucket]++;
    }

    public void remove(T member) {
        T previous = member.previous;
        T next = member.next;
        if (previous == null) {
            heads[member.bucket] = next;
        } else {
            previous.next = next;
        }
        if (next != null) {
            next.previous = previous;
        }
        if (--sizes[member.bucket] == 0) {
            nonEmpty[member.bucket >>> 6] &= ~(1L << member.bucket);
        }
    }

    @SuppressWarnings("unchecked")
    public @Nullable T first(int bucket) {
        return (T) heads[bucket];
    }

    public @Nullable T firstAtOrAbove(int bucket) {
        int found = Masks.nextSet(nonEmpty, bucket, heads.length);
        return found == heads.length ? null : first(found);
    }

    public @Nullable T firstAtOrBelow(int bucket) {
        int found = Masks.previousSet(nonEmpty, bucket);
        return found < 0 ? null : first(found);
    }

    /** May be read without the owner's lock, for a count that is harmlessly out of date. */
    public int size(int bucket) {
        return sizes[bucket];
    }
}
