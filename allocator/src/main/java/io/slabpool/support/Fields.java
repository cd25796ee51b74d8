package io.slabpool.support;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/** Access to fields with an explicit memory order. */
public final class Fields {

    private Fields() {}

    /** Returns the handle of a field of the class that {@code lookup} came from. */
    public static VarHandle handle(MethodHandles.Lookup lookup, String name, Class<?> type) {
        try {
            return lookup.findVarHandle(lookup.lookupClass(), name, type);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError(name, e);
        }
    }
}
