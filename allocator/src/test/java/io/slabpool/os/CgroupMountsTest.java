package io.slabpool.os;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CgroupMountsTest {

    @TempDir
    Path root;

    private String mount(String of, String at, String type) throws IOException {
        String point = Files.createDirectories(root.resolve(at))
                .toString()
                .replace("\\", "\\134")
                .replace(" ", "\\040");
        return "40 36 0:36 " + of + " " + point + " rw,relatime shared:9 - " + type + "\n";
    }

    @ParameterizedTest
    @CsvSource({
        "/, /, v2", // a container with a namespace of its own
        "/system.slice/a:b.service, /, v2/system.slice/a:b.service",
        "/pods/one/app, /pods/one, v2/app",
        "/pods/one1, /pods/one, v2",
        "/../elsewhere, /, v2"
    })
    @DisabledOnOs(value = OS.WINDOWS, disabledReason = "A name there has no colon")
    void findsTheGroupUnderItsMount(String path, String mounted, String expected) throws IOException {
        File own = Files.createDirectories(root.resolve(expected)).toFile();

        assertThat(CgroupMounts.find("0::" + path, mount(mounted, "v2", "cgroup2 cgroup2 rw")))
                .isEqualTo(own);
    }

    @Test
    void whereBothVersionsAreMountedMemoryIsInTheFirst() throws IOException {
        String mounts = mount("/", "unified", "cgroup2 cgroup2 rw")
                + mount("/", "cpu", "cgroup cgroup rw,cpu")
                + mount("/docker/abc", "with space", "cgroup cgroup rw,hugetlb,memory");

        assertThat(CgroupMounts.find("5:cpu:/\n4:hugetlb,memory:/docker/abc\n0::/", mounts))
                .isEqualTo(root.resolve("with space").toFile());
    }

    @ParameterizedTest
    @CsvSource({"'', ''", "0::/, ''", "0::/, 1 2 3 - cgroup2", "nonsense, - - - - - - -"})
    void findsNothingInOddFiles(String memberships, String mounts) {
        assertThat(CgroupMounts.find(memberships, mounts)).isNull();
    }
}
