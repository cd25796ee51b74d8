package io.slabpool.spring;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackages;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ArchitectureTest {

    private static final JavaClasses STARTER = new ClassFileImporter()
            .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
            .importPackages("io.slabpool.spring");

    @Test
    void packagesHaveNoCycles() {
        slices().matching("io.slabpool.(**)").should().beFreeOfCycles().check(STARTER);
    }

    @Test
    void onlyTheEnginesExportedPackageIsUsed() {
        noClasses()
                .should()
                .dependOnClassesThat(resideInAPackage("io.slabpool..")
                        .and(resideOutsideOfPackages("io.slabpool", "io.slabpool.spring..")))
                .check(STARTER);
    }

    @ParameterizedTest
    @CsvSource({
        "io.micrometer.., metrics",
        "com.github.benmanes.., caching",
        "org.apache.fory.., caching",
        "org.junit.., test",
        "org.springframework.test.., test",
        "org.eclipse.jetty.., jetty",
        "io.netty.., netty",
        "reactor.netty.., netty",
        "io.lettuce.., netty",
        "io.grpc.., netty",
        "org.springframework.web.., web",
        "jakarta.servlet.., web",
        "tools.jackson.., web",
        "org.apache.coyote.., web",
        "org.springframework.boot.health.., health"
    })
    void anOptionalLibraryStaysInItsOwnPackage(String library, String home) {
        noClasses()
                .that()
                .resideOutsideOfPackage("io.slabpool.spring." + home)
                .and()
                .haveNameNotMatching(library.equals("io.micrometer..") ? ".*(MeterBinder|[$]Meters)" : "")
                .should()
                .dependOnClassesThat()
                .resideInAPackage(library)
                .check(STARTER);
    }

    @Test
    void onlyWhatUsersOrOtherPackagesNeedIsPublic() {
        assertThat(STARTER)
                .filteredOn(
                        type -> type.isTopLevelClass() && type.getModifiers().contains(JavaModifier.PUBLIC))
                .extracting(JavaClass::getSimpleName)
                .containsExactlyInAnyOrder(
                        "AutoConfigurePools",
                        "CacheValueSerializer",
                        "CheckLeaks",
                        "LeakCheck",
                        "PoolRegistry",
                        "SlabByteBufAllocator",
                        "PoolBuilderCustomizer",
                        "AllocatorAutoConfiguration",
                        // No API, as they or their package say.
                        "SpoolJsonGuard",
                        "AllocatorConfigurationException",
                        "NamedPool",
                        "Names",
                        "PoolDefinitions",
                        "AdapterUsage",
                        "Values");
    }
}
