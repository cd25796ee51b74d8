package io.slabpool.store;

import static io.slabpool.store.Table.ABSENT;
import static io.slabpool.store.Table.FIRST_SLOT;
import static io.slabpool.store.Table.WORDS_PER_BUCKET;

/**
 * Which entry of a table goes next. This is S3-FIFO (Yang and others, SOSP 2023) with a clock for its main queue.
 *
 * <p>Most keys are asked for once. So a new entry is on <em>probation</em>, in a queue that is kept to a tenth of the
 * table, and is evicted at the end of it unless it has been read. A scan therefore displaces only that tenth. The key leaves
 * a <em>ghost</em>, and skips probation if it returns while that lasts. The other entries are visited by a clock's hand,
 * which takes one from their count of reads, and evicts those that have none.
 *
 * <p>The hand goes over the table itself, so those entries need no queue, and on real traces that also hits more often
 * than a queue does. The probation queue holds hashes, which neither a move nor a removal has to correct: a hash that
 * leads to nobody on probation is skipped.
 *
 * <p>It belongs to the table's lock.
 */
final class Policy {

    private static final int PROBATION_SHARE = 10;
    private static final long EACH_GHOST = 0x0001_0001_0001_0001L;

    private final Table table;
    private final int queueLength;

    /** The hand leaps, since sweeping the buckets in order would leave those ahead of it crowded. */
    private final int leap;

    int queued;

    private int head;
    private int handBucket;
    private int handWord = FIRST_SLOT;

    Policy(Table table) {
        this.table = table;
        this.queueLength = Table.queueLength(table.buckets);
        this.leap = leapFor(table.buckets);
    }

    /** Adds an entry to the table, which must not be full. The queue is full only while nothing is being evicted. */
    void admit(int hash, long block) {
        boolean onProbation = queued < queueLength && !hasGhost(hash);
        if (onProbation) {
            enqueue(hash);
        }
        table.insert(hash, Slot.of(hash, block) | (onProbation ? Slot.PROBATION : 0));
    }

    /** Returns the position of the entry to evict, of which there must be one. */
    int nextVictim() {
        while (queued > table.count / PROBATION_SHARE) {
            int hash = dequeue();
            int position = endProbation(hash);
            if (position == ABSENT) {
                continue;
            }
            long slot = table.slot(position);
            if (Slot.reads(slot) == 0) {
                addGhost(hash);
                return position;
            }
            table.mark(position, slot - Slot.reads(slot));
        }
        return turnHand(); // most entries are not on probation, so it will find one
    }

    boolean hasGhost(int hash) {
        long differences = table.ghosts(hash) ^ ghostOf(hash) * EACH_GHOST;
        return ((differences - EACH_GHOST) & ~differences & EACH_GHOST << (Short.SIZE - 1)) != 0;
    }

    /** Each bucket has four, which is about as many as it has entries. */
    void addGhost(int hash) {
        table.setGhosts(hash, table.ghosts(hash) << Short.SIZE | ghostOf(hash));
    }

    /** Follows the copying of entries from another table. Ghosts are lost, as they have too few bits to be placed anew. */
    void inherit(Policy old) {
        for (int index = 0; index < old.queued; index++) {
            int hash = old.table.queued((old.head + index) % old.queueLength);
            if (table.covers(hash) && queued < queueLength) {
                enqueue(hash);
            } else if (table.covers(hash)) {
                endProbation(hash);
            }
        }
    }

    private int turnHand() {
        while (true) {
            int position = handBucket * WORDS_PER_BUCKET + handWord;
            if (++handWord == WORDS_PER_BUCKET) {
                handWord = FIRST_SLOT;
                handBucket = (handBucket + leap) % table.buckets;
            }
            long slot = table.slot(position);
            if (table.isTaken(position) && !Slot.isOnProbation(slot)) {
                if (Slot.reads(slot) == 0) {
                    return position;
                }
                table.mark(position, slot - 1);
            }
        }
    }

    private void enqueue(int hash) {
        int tail = head + queued++;
        table.setQueued(tail < queueLength ? tail : tail - queueLength, hash);
    }

    private int dequeue() {
        int hash = table.queued(head);
        head = head + 1 == queueLength ? 0 : head + 1;
        queued--;
        return hash;
    }

    private int endProbation(int hash) {
        for (int position = table.first(hash); position != ABSENT; position = table.next(hash, position)) {
            long slot = table.slot(position);
            if (Slot.isOnProbation(slot)) {
                table.mark(position, slot - Slot.PROBATION);
                return position;
            }
        }
        return ABSENT;
    }

    private static long ghostOf(int hash) {
        return Math.max(hash & 0xFFFF, 1);
    }

    /** Returns a step near the golden section that visits every bucket. */
    private static int leapFor(int buckets) {
        int leap = buckets * 5 / 8;
        while (buckets > 0 && commonDivisor(leap, buckets) != 1) {
            leap++;
        }
        return leap;
    }

    private static int commonDivisor(int a, int b) {
        return b == 0 ? a : commonDivisor(b, a % b);
    }
}
