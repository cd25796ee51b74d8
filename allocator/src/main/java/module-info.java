import org.jspecify.annotations.NullMarked;

/**
 * Off-heap pools that stay compact and give memory back. Run with {@code --enable-native-access=io.slabpool}, or
 * {@code =ALL-UNNAMED} on the class path.
 */
@NullMarked
module io.slabpool {
    requires static jdk.jfr;
    requires static jdk.management;
    requires static org.jspecify;

    exports io.slabpool;
}
