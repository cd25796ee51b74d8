package io.slabpool.store;

/** The heap that some keys stand for. The contract is that of {@code Store.KeyTracker}. */
public interface Surcharges {

    int retain(byte[] key);

    void release(byte[] key);
}
