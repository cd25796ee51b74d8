package io.slabpool.leak;

import static io.slabpool.support.Bits.GOLDEN_RATIO;

import io.slabpool.os.Fences;
import io.slabpool.support.Fields;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The open arenas that have no watch. A watch costs more than all the rest of a short arena's life, so an arena only puts
 * itself in this table, and the housekeeper watches those that it finds there. The place follows from the arena's first
 * block, so threads hardly ever want the same one; if two do in the same instant, one arena may go unwatched.
 */
public final class Waitlist {

    /** An owner of blocks. All its calls come from one thread. */
    public abstract static class Member {

        private static final VarHandle PLACE = Fields.handle(MethodHandles.lookup(), "place", int.class);

        /** One more than its index; 0 if it is not waiting. */
        private int place;

        private volatile LeakWatcher.@Nullable Watch lateWatch;
    }

    /** Enough cache lines that cores seldom share one. */
    private static final int PLACE_BITS = 13;

    private static final VarHandle TABLE = Fields.handle(MethodHandles.lookup(), "table", Member[].class);
    private static final VarHandle ENTRY = MethodHandles.arrayElementVarHandle(Member[].class);

    private final LeakWatcher watcher;

    /** Made when it is first needed. */
    private volatile @Nullable Member @Nullable [] table;

    Waitlist(LeakWatcher watcher) {
        this.watcher = watcher;
    }

    /** Returns false if that takes more than a write, and the caller must call {@link #add}. */
    public boolean tryAdd(Member member, long offset) {
        @Nullable Member[] places = table;
        int index = (int) ((offset * GOLDEN_RATIO) >>> (Long.SIZE - PLACE_BITS));
        if (places == null || places[index] != null) {
            return false;
        }
        member.place = index + 1;
        ENTRY.setRelease(places, index, member);
        return true;
    }

    public void add(Member member, long offset) {
        if (table == null) {
            TABLE.compareAndSet(this, (Member[]) null, new Member[1 << PLACE_BITS]);
        }
        if (!tryAdd(member, offset)) {
            member.lateWatch = watcher.watchWithoutSite(member, LeakWatcher.Kind.ARENA);
            member.place = 1;
        }
    }

    /** Does nothing to one that is not waiting. */
    @SuppressWarnings("ReferenceEquality")
    public void remove(Member member) {
        int index = member.place - 1;
        @Nullable Member[] places = index < 0 ? null : table;
        if (places == null) {
            return;
        }
        if (places[index] == member) {
            places[index] = null;
        }
        Member.PLACE.setRelease(member, 0);
        Fences.light();
        LeakWatcher.Watch watch = member.lateWatch;
        if (watch != null) {
            watch.cancel(member);
        }
    }

    /** By the housekeeper. Of a member that is being removed meanwhile, one side or the other cancels the watch. */
    void watchAll() {
        @Nullable Member[] places = table;
        List<Member> found = new ArrayList<>();
        for (int index = 0; places != null && index < places.length; index++) {
            if (ENTRY.getAcquire(places, index) instanceof Member member) {
                found.add(member);
            }
        }
        try {
            for (Member member : found) {
                if (member.lateWatch == null) {
                    member.lateWatch = watcher.watchWithoutSite(member, LeakWatcher.Kind.ARENA);
                }
            }
        } finally {
            settle(places, found);
        }
    }

    private static void settle(@Nullable Member @Nullable [] places, List<Member> found) {
        if (!found.isEmpty()) {
            Fences.heavy();
        }
        for (int index = 0; index < found.size(); index++) {
            Member member = found.get(index);
            int place = (int) Member.PLACE.getVolatile(member);
            LeakWatcher.Watch watch = member.lateWatch;
            if (watch != null && place == 0) {
                watch.cancel(member);
            } else if (watch != null) {
                ENTRY.compareAndSet(places, place - 1, member, (Member) null); // so that it can be collected
            }
        }
    }
}
