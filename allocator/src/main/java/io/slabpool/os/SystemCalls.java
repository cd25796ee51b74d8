package io.slabpool.os;

/** What the engine asks of the operating system. Addresses travel as {@code long}, and a refusal is a {@link RefusedException}. */
interface SystemCalls {

    /** The name of the back end that is built on them. */
    String name();

    int pageSize();

    /** Returns the size of a transparent huge page, or 0 if there are none. */
    long hugePageSize();

    /** Returns how many addresses one pool may map and leave unused, at no cost to anyone. */
    long spareAddresses();

    /** Maps zeroed pages, which take no RAM until they are touched. */
    long map(long bytes, boolean hugePages);

    /** Takes the RAM from mapped pages, which can still be read and written. */
    void release(long address, long bytes);

    boolean releasesToZeros();

    void unmap(long address, long bytes);

    /** Sleeps as a platform thread does, whatever the caller is. */
    void sleep(int micros);
}
