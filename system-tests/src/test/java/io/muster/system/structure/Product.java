package io.muster.system.structure;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaMember;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.domain.JavaPackage;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.Location;
import com.tngtech.archunit.core.importer.Locations;
import io.muster.system.Checkout;
import java.util.HashSet;
import java.util.Set;
import java.util.regex.Pattern;

/** The classes that are shipped, without tests and examples. */
public final class Product {
  private static final Pattern NOT_SHIPPED =
      Pattern.compile(".*(/test-classes/|-tests\\.jar!|/io/muster/examples/).*");

  public static final JavaClasses CLASSES =
      new ClassFileImporter()
          .withImportOption(location -> !location.matches(NOT_SHIPPED))
          .importLocations(locations());

  private Product() {}

  public static boolean showsAnInternalType(JavaMember member) {
    return member.getAllInvolvedRawTypes().stream()
        .anyMatch(type -> type.getName().matches("io\\.muster\\..*\\.internal\\..*"));
  }

  static boolean isGenerated(JavaPackage candidate) {
    return candidate.getClasses().stream().anyMatch(type -> type.getName().endsWith("Proto"));
  }

  static JavaClass topLevel(JavaClass type) {
    return type.getEnclosingClass().map(Product::topLevel).orElse(type);
  }

  /** Returns whether users may program against a class. The schema has a baseline of its own. */
  public static boolean isApi(JavaClass type) {
    return type.getModifiers().contains(JavaModifier.PUBLIC)
        && !type.getPackageName().matches(".*\\.(internal|proto|benchmarks)(\\..*)?")
        && type.getEnclosingClass().map(Product::isApi).orElse(true);
  }

  /** Two modules are built before these tests, but kept off their classpath. */
  private static Set<Location> locations() {
    Set<Location> locations = new HashSet<>(Locations.ofPackage("io.muster"));
    locations.add(Location.of(Checkout.file("connectors/target/classes")));
    locations.add(Location.of(Checkout.file("apicurio/target/classes")));
    return locations;
  }
}
