package io.muster.system.structure;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaMember;
import com.tngtech.archunit.core.domain.JavaModifier;
import org.jspecify.annotations.NullMarked;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What each module may know of the others and of the world. */
class BoundariesTest {
  private static final String PRODUCT = "io\\.muster\\.";

  @ParameterizedTest(name = "{0} uses only {1}")
  @CsvSource({
    "ops, ops",
    "rules, ops|rules",
    "audit, ops|rules|audit",
    "connect, ops|rules|audit|connect",
    "client, ops|rules|audit|client",
    "graphs, ops|rules|client|graphs",
    "processors, ops|rules|processors",
    "topology, ops|rules|audit|processors|topology",
    "server, ops|rules|audit|processors|topology|server",
    "embedded, embedded"
  })
  void aModuleUsesOnlyThoseBelowIt(String module, String allowed) {
    noClasses()
        .that()
        .resideInAPackage("io.muster." + module + "..")
        .should()
        .dependOnClassesThat()
        .haveNameMatching(PRODUCT + "(?!(proto|" + allowed + ")\\.).*")
        .check(Product.CLASSES);
  }

  @Test
  void noModulesUseEachOther() {
    slices().matching("io.muster.(*)..").should().beFreeOfCycles().check(Product.CLASSES);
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

  @Test
  void theSdkNeedsNeitherKafkaStreamsNorRocksDb() {
    noClasses()
        .that()
        .resideInAnyPackage("io.muster.client..", "io.muster.serdes..", "io.muster.ops..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("org.apache.kafka.streams..", "org.rocksdb..", "io.javalin..")
        .check(Product.CLASSES);
  }

  @Test
  void theCheckersShareNoLogicWithTheRulesThatTheyJudge() {
    noClasses()
        .that()
        .resideInAPackage("io.muster.rules.internal.check")
        .and()
        .doNotHaveSimpleName("Replayable")
        .should()
        .dependOnClassesThat()
        .haveNameMatching(PRODUCT + "rules\\.internal\\.(?!check\\.|ucan\\.|Step\\b).*")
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
        .filteredOn(
            it -> it.getClasses().stream().noneMatch(type -> type.getName().endsWith("Proto")))
        .filteredOn(it -> !it.isAnnotatedWith(NullMarked.class))
        .map(it -> it.getName())
        .isEmpty();
  }

  @Test
  void classesAreNamedForTheirRole() {
    classes().should().haveNameNotMatching(".*(Utils?|Helpers?)").check(Product.CLASSES);
  }
}
