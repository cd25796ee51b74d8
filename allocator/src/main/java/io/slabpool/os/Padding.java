package io.slabpool.os;

/** Keeps a subclass's fields off the cache line of whatever lies before it on the heap. */
@SuppressWarnings("unused")
abstract class Padding {
    private int gap; // or the JVM would pack a subclass's field in next to the object header
    private long p0, p1, p2, p3, p4, p5, p6, p7;
}
