package io.slabpool.os;

import java.io.File;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Finds the directory of a process's memory cgroup, as cgroups(7) and proc_pid_mountinfo(5) describe. */
final class CgroupMounts {

    private static final int ROOT = 3;
    private static final int MOUNT_POINT = 4;
    private static final Pattern ESCAPE = Pattern.compile("\\\\([0-7]{3})");

    private CgroupMounts() {}

    /** Takes the text of {@code /proc/self/cgroup} and {@code mountinfo}. A system with both versions has memory in v1. */
    static @Nullable File find(String memberships, String mounts) {
        String v1 = pathIn(memberships, "memory");
        String path = v1 != null ? v1 : pathIn(memberships, "");
        if (path == null) {
            return null;
        }
        File unrelated = null;
        for (String line : mounts.lines().toList()) {
            List<String> fields = List.of(line.split(" "));
            int type = fields.indexOf("-") + 1;
            if (type <= MOUNT_POINT || type + 2 >= fields.size()) {
                continue;
            }
            boolean hasMemory = v1 == null
                    ? fields.get(type).equals("cgroup2")
                    : fields.get(type).equals("cgroup") && lists(fields.get(type + 2), "memory");
            if (hasMemory) {
                String root = unescaped(fields.get(ROOT)).replaceFirst("/$", "");
                File mountPoint = new File(unescaped(fields.get(MOUNT_POINT)));
                if ((path + "/").startsWith(root + "/") && !path.startsWith("/..")) {
                    File own = new File(mountPoint, path.substring(root.length()));
                    return own.isDirectory() ? own : mountPoint;
                }
                unrelated = mountPoint; // a container may see its own group there, under a name from outside
            }
        }
        return unrelated;
    }

    /** Each line is {@code id:controllers:path}, and that of v2 lists no controller. */
    private static @Nullable String pathIn(String memberships, String controller) {
        return memberships
                .lines()
                .map(line -> line.split(":", 3))
                .filter(fields -> fields.length == 3 && lists(fields[1], controller))
                .map(fields -> fields[2])
                .findFirst()
                .orElse(null);
    }

    private static boolean lists(String withCommas, String name) {
        return Arrays.asList(withCommas.split(",", -1)).contains(name);
    }

    private static String unescaped(String path) {
        return ESCAPE.matcher(path)
                .replaceAll(octal -> Matcher.quoteReplacement(Character.toString(Integer.parseInt(octal.group(1), 8))));
    }
}
