package io.slabpool.support;

import static io.slabpool.support.Invariant.require;
import static io.slabpool.support.Invariant.requireEqual;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/** Checks the links, sizes and bitmask of {@link Buckets}. */
public final class BucketInvariants {

    private BucketInvariants() {}

    /** Returns the members of the first {@code count} buckets. */
    public static <T extends Buckets.Member<T>> List<T> check(Buckets<T> buckets, int count) {
        List<T> members = new ArrayList<>();
        T nearest = null;
        for (int bucket = 0; bucket < count; bucket++) {
            int size = 0;
            T previous = null;
            for (T member = buckets.first(bucket); member != null; previous = member, member = member.next()) {
                requireEqual(member.bucket(), bucket, "a member knows its bucket");
                require(Objects.equals(member.previous, previous), "links run both ways", bucket);
                members.add(member);
                size++;
            }
            requireEqual(buckets.size(bucket), size, "a bucket's size counts its members");
            nearest = size > 0 ? buckets.first(bucket) : nearest;
            require(
                    Objects.equals(buckets.firstAtOrBelow(bucket), nearest),
                    "the bitmask shows which buckets have members",
                    bucket);
        }
        return members;
    }
}
