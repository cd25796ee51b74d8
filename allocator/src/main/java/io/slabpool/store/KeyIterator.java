package io.slabpool.store;

import io.slabpool.support.StackRoom;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;

/** Copies a segment's keys at a time. It goes by hash, so splits and merges make it neither skip a key nor repeat one. */
final class KeyIterator implements Iterator<byte[]> {

    private final Directory directory;
    private final Expiry expiry;
    private final List<byte[]> batch = new ArrayList<>();
    private long nextHash;

    KeyIterator(Directory directory, Expiry expiry) {
        this.directory = directory;
        this.expiry = expiry;
    }

    @Override
    public boolean hasNext() {
        while (batch.isEmpty() && nextHash < KeyHash.END) {
            StackRoom.ensure();
            long now = expiry.now();
            Segment segment = directory.lock((int) nextHash);
            try {
                segment.copyKeys(nextHash, now, batch);
            } finally {
                segment.unlock();
            }
            nextHash = segment.end();
        }
        return !batch.isEmpty();
    }

    @Override
    public byte[] next() {
        if (!hasNext()) {
            throw new NoSuchElementException();
        }
        return batch.removeLast();
    }
}
