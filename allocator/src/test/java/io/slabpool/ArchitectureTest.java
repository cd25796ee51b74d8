package io.slabpool;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.lang.module.ModuleDescriptor;
import java.lang.module.ModuleFinder;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The shape of the engine, and of what it promises. */
class ArchitectureTest {

    private static final JavaClasses ENGINE = new ClassFileImporter().importPath(Jvm.ENGINE);

    private static List<JavaClass> exported() {
        return ENGINE.stream()
                .filter(type -> type.getPackageName().equals("io.slabpool"))
                .filter(type -> type.getModifiers().contains(JavaModifier.PUBLIC))
                .toList();
    }

    @Test
    void eachLayerKnowsOnlyThoseBelowIt() {
        String[] layers = Stream.of(
                        ".support",
                        ".event",
                        ".os",
                        ".span",
                        ".slab",
                        ".cache",
                        ".limit",
                        ".store",
                        ".leak",
                        ".housekeeper",
                        ".pressure",
                        ".advice",
                        ".core",
                        ".stream",
                        "")
                .map(suffix -> "io.slabpool" + suffix)
                .toArray(String[]::new);

        for (int layer = 0; layer < layers.length - 1; layer++) {
            noClasses()
                    .that()
                    .resideInAPackage(layers[layer])
                    .should()
                    .dependOnClassesThat()
                    .resideInAnyPackage(Arrays.copyOfRange(layers, layer + 1, layers.length))
                    .check(ENGINE);
        }
    }

    @Test
    void thePackagesHaveNoCycle() {
        slices().matching("io.(**)").should().beFreeOfCycles().check(ENGINE);
    }

    @Test
    void theEngineNeedsOnlyTheJdksSupportedApiAndNoThreadLocal() {
        classes()
                .should()
                .onlyDependOnClassesThat()
                .resideInAnyPackage("io.slabpool..", "java..", "jdk.jfr", "com.sun.management", "org.jspecify..")
                .check(ENGINE);
        noClasses()
                .should()
                .dependOnClassesThat()
                .areAssignableTo(ThreadLocal.class)
                .check(ENGINE);
    }

    @Test
    void theModuleExportsOnePackageAndNeedsNothingAtRunTime() {
        ModuleDescriptor module =
                ModuleFinder.of(Jvm.ENGINE).find("io.slabpool").orElseThrow().descriptor();

        assertThat(module.exports()).extracting(Object::toString).containsExactly("io.slabpool");
        assertThat(module.opens()).isEmpty();
        assertThat(module.requires())
                .filteredOn(required -> !required.modifiers().contains(ModuleDescriptor.Requires.Modifier.STATIC))
                .extracting(ModuleDescriptor.Requires::name)
                .containsExactly("java.base");
    }

    @Test
    void theExportedTypesAreExactlyTheIntendedOnes() {
        assertThat(exported().stream().map(type -> type.getName().substring("io.slabpool.".length())))
                .containsExactlyInAnyOrder(
                        "Pool",
                        "FixedPool",
                        "VariablePool",
                        "Lease",
                        "Movable",
                        "Pin",
                        "Spool",
                        "Store",
                        "Store$Builder",
                        "Store$KeyTracker",
                        "StoreStats",
                        "SpoolOverflowException",
                        "LocalCache",
                        "PoolBuilder",
                        "FixedPool$Builder",
                        "VariablePool$Builder",
                        "LeakDetection",
                        "PoolStats",
                        "Container",
                        "Container$Builder",
                        "Holder",
                        "Holder$Kind",
                        "PoolAdvice",
                        "SlabStats",
                        "SizeClassStats",
                        "PoolExhaustedException",
                        "InvalidHandleException",
                        "InvalidSettingException");
    }

    @Test
    void usersCanConstructOnlyTheRefusalOfAnAnnouncedLength() {
        assertThat(exported())
                .filteredOn(type -> type.reflect().getConstructors().length > 0)
                .extracting(JavaClass::getSimpleName)
                .containsExactly("SpoolOverflowException");
    }
}
