package io.slabpool.os;

import static io.slabpool.support.Invariant.require;
import static io.slabpool.support.Invariant.requireEqual;

import java.util.BitSet;

/** Checks the page accounts of a {@link Region}, and answers the layers above about its pages. */
public final class RegionInvariants {

    private final int pageSize;
    private final BitSet committed = new BitSet();
    private final BitSet inUse = new BitSet();

    public RegionInvariants(Region region, long limit) {
        pageSize = region.pageSize();
        int pages = Math.toIntExact(Math.ceilDiv(region.size(), pageSize));
        for (int index = 0; index < Math.ceilDiv(pages, PageGroup.PAGES); index++) {
            PageGroup group = region.table.groups.get(index);
            if (group != null) {
                read(group);
            }
        }
        long count = committed.cardinality();
        require(committed.length() <= pages, "no page beyond the range is committed", committed.length(), pages);
        require(count <= Math.ceilDiv(limit, pageSize), "no more pages are committed than the limit", count, limit);
        requireEqual(region.table.committed, count, "the table counts the committed pages");
        requireEqual(region.table.inUse, inUse.cardinality(), "the table counts the pages in use");
        requireEqual(
                region.committedBytes(),
                region.canRelease() ? Math.min(count * pageSize, limit) : region.size(),
                "committed bytes count the committed pages");
    }

    private void read(PageGroup group) {
        int first = Math.toIntExact(group.firstPage);
        for (int age = 0; age < group.vacant.length; age++) {
            long[] wider = age == 0 ? group.committed : group.vacant[age - 1];
            for (int word = 0; word < wider.length; word++) {
                require((group.vacant[age][word] & ~wider[word]) == 0, "a vacant page is committed", first, age);
            }
        }
        require(group.listed || !group.has(0), "vacant pages are waiting for a sweep", first);
        BitSet vacant = BitSet.valueOf(group.vacant[0]);
        BitSet.valueOf(group.committed).stream().forEach(page -> {
            committed.set(first + page);
            inUse.set(first + page, !vacant.get(page));
        });
    }

    /** Whether every page that the bytes touch is committed and safe from release. */
    public boolean allInUse(long from, long to) {
        for (long page = from / pageSize; page * pageSize < to; page++) {
            if (!inUse.get((int) page)) {
                return false;
            }
        }
        return true;
    }

    /** Whether every page that lies wholly within the bytes is released or on its way there. */
    public boolean noneInUse(long from, long to) {
        int page = inUse.nextSetBit((int) Math.ceilDiv(from, pageSize));
        return page < 0 || (page + 1L) * pageSize > to;
    }

    public long pagesInUse() {
        return inUse.cardinality();
    }

    /** Returns where each committed page starts. */
    public long[] committedPages() {
        return committed.stream().mapToLong(page -> (long) page * pageSize).toArray();
    }
}
