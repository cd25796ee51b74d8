package io.slabpool.spring.properties;

import java.util.Optional;
import java.util.regex.Pattern;

/** Characters that look like a space or like nothing, and come along when text is copied from a web page or a chat. */
final class StrayCharacters {

    private static final Pattern STRAY = Pattern.compile("[\\p{Z}\\p{Cf}&&[^ ]]");

    private StrayCharacters() {}

    static String reveal(String text) {
        return STRAY.matcher(text)
                .replaceAll(stray -> "<U+%04X>".formatted(stray.group().codePointAt(0)));
    }

    static Optional<String> advise(String text) {
        return STRAY.matcher(text)
                .results()
                .findFirst()
                .map(
                        stray -> reveal(stray.group()) + " is a "
                                + Character.getName(stray.group().codePointAt(0))
                                + ", which YAML and properties files read as text. Delete it, or type an ordinary space in its place.");
    }
}
