package io.slabpool;

import java.io.Serial;

/** Thrown for a setting whose value is out of range, or does not fit the pool's other settings. */
public final class InvalidSettingException extends IllegalArgumentException {

    @Serial
    private static final long serialVersionUID = 1;

    private final String setting;
    private final String validRange;

    InvalidSettingException(String setting, Object value, String validRange) {
        super("Invalid " + setting + " " + value + ": must be " + validRange);
        this.setting = setting;
        this.validRange = validRange;
    }

    /** Returns the setting's key, such as {@code max-size}. */
    public String setting() {
        return setting;
    }

    /** Returns what would be valid, as words that complete "must be". */
    public String validRange() {
        return validRange;
    }
}
