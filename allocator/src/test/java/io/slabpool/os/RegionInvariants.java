package io.slabpool.os;

import static io.slabpool.support.Invariant.require;
import static io.slabpool.support.Invariant.requireEqual;

import java.util.BitSet;

/** Checks the page accounts of a {@link Region}, and answers the layers above about its pages. */
public final class RegionInvariants {

    private final int pageSize;
    private final BitSet committed = new BitSet();
    private final BitSet inUse = new BitSet();

    public RegionInvariants(Region region, BackEnd backEnd) {
        pageSize = region.pageSize();
        int pages = Math.toIntExact(Math.ceilDiv(region.size(), pageSize));
        for (int index = 0; index < Math.ceilDiv(pages, PageGroup.PAGES); index++) {
            PageGroup group = region.groups.get(index);
            if (group != null) {
                read(group);
            }
        }
        require(committed.length() <= pages, "no page beyond the range is committed", committed.length(), pages);
        require(committed.equals(inUse) || region.hasVacantPages(), "vacant pages are waiting for a sweep");
        long shortfall = committed.get(pages - 1) ? (long) pages * pageSize - region.size() : 0;
        requireEqual(
                region.committedBytes(),
                backEnd.canRelease() ? (long) committed.cardinality() * pageSize - shortfall : region.size(),
                "committed bytes count the committed pages");
    }

    private void read(PageGroup group) {
        int first = Math.toIntExact(group.firstPage);
        group.vacant.stream()
                .forEach(page -> require(group.committed.get(page), "a vacant page is committed", first + page));
        group.committed.stream().forEach(page -> {
            committed.set(first + page);
            inUse.set(first + page, !group.vacant.get(page));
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

    /** Returns where each committed page starts. */
    public long[] committedPages() {
        return committed.stream().mapToLong(page -> (long) page * pageSize).toArray();
    }
}
