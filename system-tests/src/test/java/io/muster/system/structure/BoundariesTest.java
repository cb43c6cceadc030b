package io.muster.system.structure;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static java.util.Map.entry;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaMember;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.domain.JavaPackage;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.NullMarked;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What each module may know of the others and of the world. */
class BoundariesTest {
  private static final String PRODUCT = "io\\.muster\\.";

  /** Each package under {@code io.muster}, and the others that it may use besides the schema. */
  private static final Map<String, String> MAY_USE =
      Map.ofEntries(
          entry("proto", ""),
          entry("ops", ""),
          entry("rules", "ops"),
          entry("checkers", "ops|rules"),
          entry("audit", "ops|rules"),
          entry("processors", "ops|rules"),
          entry("topology", "ops|rules|processors"),
          entry("server", "ops|rules|audit|processors|topology"),
          entry("client", "ops|rules|audit"),
          entry("serdes", "ops"),
          entry("graphs", "ops|rules|client"),
          entry("runners", "ops|rules|client|graphs"),
          entry("load", "ops|client"),
          entry("connect", "ops|rules|audit"),
          entry("apicurio", "ops"),
          entry("embedded", ""),
          entry("testkit", "ops|client|embedded|topology|server"),
          entry("cli", "ops|rules|audit|client|graphs|runners|load|embedded|topology|server"));

  static Set<String> modules() {
    return new TreeSet<>(MAY_USE.keySet());
  }

  @Test
  void everyModuleHasItsBoundaryStated() {
    assertThat(Product.CLASSES.getPackage("io.muster").getSubpackages())
        .map(JavaPackage::getRelativeName)
        .containsExactlyInAnyOrderElementsOf(modules());
  }

  @ParameterizedTest
  @MethodSource("modules")
  void aModuleUsesOnlyThoseBelowIt(String module) {
    String allowed = String.join("|", "proto", module, MAY_USE.get(module));
    noClasses()
        .that()
        .resideInAPackage("io.muster." + module + "..")
        .should()
        .dependOnClassesThat()
        .haveNameMatching(PRODUCT + "(?!(" + allowed + ")\\.).*")
        .check(Product.CLASSES);
  }

  @Test
  void noModulesFormACycle() {
    slices().matching("io.muster.(*)..").should().beFreeOfCycles().check(Product.CLASSES);
  }

  @ParameterizedTest
  @ValueSource(strings = {"cli", "client", "processors", "ops", "runners"})
  void noPackagesOfAModuleFormACycle(String module) {
    slices()
        .matching("io.muster." + module + ".(**)")
        .should()
        .beFreeOfCycles()
        .check(Product.CLASSES);
  }

  /** They must throw the public exceptions and return the public records, but need no more. */
  @Test
  void theSdksInternalsUseNoPublicClassThatUsesThem() {
    assertThat(Product.CLASSES)
        .filteredOn(BoundariesTest::isInsideTheSdk)
        .flatMap(JavaClass::getDirectDependenciesFromSelf)
        .map(dependency -> Product.topLevel(dependency.getTargetClass()))
        .filteredOn(used -> used.getPackageName().equals("io.muster.client"))
        .isNotEmpty()
        .flatMap(JavaClass::getDirectDependenciesFromSelf)
        .noneMatch(dependency -> isInsideTheSdk(dependency.getTargetClass()));
  }

  @Test
  void noTwoHandWrittenClassesShareAName() {
    assertThat(Product.CLASSES)
        .filteredOn(type -> type.isTopLevelClass() && !Product.isGenerated(type.getPackage()))
        .map(JavaClass::getSimpleName)
        .filteredOn(name -> !name.equals("package-info"))
        .isNotEmpty()
        .doesNotHaveDuplicates();
  }

  @Test
  void theRulesHaveNoKafkaThreadChanceOrInputAndOutput() {
    noClasses()
        .that()
        .resideInAPackage("io.muster.rules..")
        .should()
        .dependOnClassesThat()
        .haveNameMatching(
            "org\\.(apache|rocksdb|slf4j)\\..*|java\\.(net|nio\\.file|util\\.concurrent)\\..*"
                + "|java\\.io\\.(File|Print).*|.*\\.(Thread|Clock|UUID|\\w*Random)")
        .check(Product.CLASSES);
  }

  @Test
  void theRulesReadNoClockAndNothingElseOfTheMachine() {
    assertThat(Product.CLASSES)
        .filteredOn(type -> type.getPackageName().startsWith("io.muster.rules"))
        .flatMap(JavaClass::getCodeUnitAccessesFromSelf)
        .map(access -> access.getTarget().getFullName())
        .isNotEmpty()
        .noneMatch(
            target ->
                target.matches(
                    "java\\.lang\\.System\\.(?!arraycopy).*|java\\..*\\.(now|random|getDefault|systemDefault)\\(.*"));
  }

  @ParameterizedTest(name = "{0} is used only by {1}")
  @CsvSource({
    "org.apache.kafka, ops.internal.broker|ops.internal.index|processors|topology|server|client|serdes|connect|embedded|testkit|cli",
    "org.apache.kafka.streams, processors|topology|server",
    "org.apache.kafka.connect, connect",
    "org.rocksdb, topology",
    "io.javalin, server",
    "software.amazon.awssdk, graphs",
    "picocli, cli",
    "com.dylibso.chicory, runners",
    "io.apicurio, apicurio"
  })
  void aHeavyLibraryStaysInItsModules(String library, String users) {
    noClasses()
        .that()
        .haveNameNotMatching(PRODUCT + "(" + users + ")\\..*")
        .should()
        .dependOnClassesThat()
        .resideInAPackage(library + "..")
        .check(Product.CLASSES);
  }

  @Test
  void theCheckersShareNoLogicWithTheRulesThatTheyJudge() {
    noClasses()
        .that()
        .resideInAPackage("io.muster.checkers.internal")
        .and()
        .doNotHaveSimpleName("Replayable")
        .should()
        .dependOnClassesThat()
        .haveNameMatching(PRODUCT + "rules\\.internal\\.(?!ucan\\.|Step\\b).*")
        .check(Product.CLASSES);
  }

  @Test
  void thePublicApiShowsNoInternalType() {
    assertThat(Product.CLASSES)
        .filteredOn(Product::isApi)
        .flatMap(JavaClass::getMembers)
        .filteredOn(member -> member.getModifiers().contains(JavaModifier.PUBLIC))
        .filteredOn(Product::showsAnInternalType)
        .map(JavaMember::getFullName)
        .isEmpty();
  }

  @Test
  void everyHandWrittenPackageSaysWhatItIsForAndIsNullMarked() {
    assertThat(Product.CLASSES)
        .map(JavaClass::getPackage)
        .filteredOn(it -> !Product.isGenerated(it))
        .filteredOn(it -> !it.isAnnotatedWith(NullMarked.class))
        .map(it -> it.getName())
        .isEmpty();
  }

  @Test
  void classesAreNamedForTheirRole() {
    classes().should().haveNameNotMatching(".*(Utils?|Helpers?)").check(Product.CLASSES);
  }

  private static boolean isInsideTheSdk(JavaClass type) {
    return type.getPackageName().startsWith("io.muster.client.internal");
  }
}
