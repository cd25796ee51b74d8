package io.slabpool;

import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Properties;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The starter's {@code allocator.pressure} properties, for a program that has only system properties. */
final class PressureProperties {

    private static final String ENABLED = "allocator.pressure.enabled";
    private static final String THRESHOLD = "allocator.pressure.threshold";
    private static final String CGROUP = "allocator.pressure.cgroup";

    private PressureProperties() {}

    static Container.Builder read(Properties properties) {
        Container.Builder builder = Container.builder();
        String enabled = properties.getProperty(ENABLED, "").strip();
        String threshold = properties.getProperty(THRESHOLD, "").strip();
        String cgroup = properties.getProperty(CGROUP, "").strip();
        if (!enabled.isEmpty()) {
            builder.pressureEnabled(flag(enabled));
        }
        if (!threshold.isEmpty()) {
            builder.pressureThreshold(Checks.threshold(THRESHOLD, "'" + threshold + "'", share(threshold)));
        }
        try {
            return cgroup.isEmpty() ? builder : builder.cgroup(Path.of(cgroup));
        } catch (InvalidPathException _) {
            throw new InvalidSettingException(CGROUP, "'" + cgroup + "'", "the path of a directory");
        }
    }

    private static boolean flag(String text) {
        return switch (text.toLowerCase(Locale.ROOT)) {
            case "true", "on", "yes", "1" -> true;
            case "false", "off", "no", "0" -> false;
            default -> throw new InvalidSettingException(ENABLED, "'" + text + "'", "true or false");
        };
    }

    private static double share(String text) {
        Matcher share = Pattern.compile("(\\d{0,9}\\.?\\d{1,9}) ?(%?)").matcher(text);
        return share.matches()
                ? Double.parseDouble(share.group(1)) / (share.group(2).isEmpty() ? 1 : 100)
                : Double.NaN;
    }
}
