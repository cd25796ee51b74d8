package io.slabpool.limit;

/** Something that needs room, and may be tried again each time some has been made. */
public interface Request {

    /**
     * Returns a handle, or {@code NONE} with nothing changed.
     *
     * @param lastResort whether all else has failed, so that a costly way is better than none
     */
    long attempt(boolean lastResort);
}
