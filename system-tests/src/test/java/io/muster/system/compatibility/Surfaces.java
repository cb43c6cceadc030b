package io.muster.system.compatibility;

import static java.util.stream.Collectors.joining;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.EnumDescriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Descriptors.FileDescriptor;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaCodeUnit;
import com.tngtech.archunit.core.domain.JavaField;
import com.tngtech.archunit.core.domain.JavaMember;
import com.tngtech.archunit.core.domain.JavaMethod;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.domain.JavaType;
import io.muster.cli.internal.Cli;
import io.muster.system.Checkout;
import io.muster.system.Yaml;
import io.muster.system.structure.Product;
import io.muster.topology.internal.config.Setting;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import picocli.CommandLine;

/** All that users program against, one promise a line. */
final class Surfaces {
  private Surfaces() {}

  static Stream<String> javaApi() {
    return Product.CLASSES.stream().filter(Product::isApi).flatMap(Surfaces::type);
  }

  static Stream<String> schema() {
    return Product.CLASSES.stream()
        .filter(type -> type.getSimpleName().endsWith("Proto"))
        .map(Surfaces::descriptor)
        .flatMap(file -> types(file.getMessageTypes(), file.getEnumTypes()));
  }

  static Stream<String> commands() {
    return command(Cli.wholeCommandLine());
  }

  static Stream<String> settings() {
    return Stream.of(Setting.values()).map(Setting::key);
  }

  /** Another test holds the service to this description of it. */
  static Stream<String> httpApi() {
    try {
      JsonObject api = Yaml.documents(Checkout.text("docs/openapi.yaml")).get(0);
      List<String> lines = new ArrayList<>();
      for (var path : api.getAsJsonObject("paths").entrySet()) {
        for (var method : path.getValue().getAsJsonObject().entrySet()) {
          String route = method.getKey() + " " + path.getKey();
          lines.add(route);
          JsonElement parameters = Yaml.at(method.getValue(), "parameters");
          if (parameters == null) continue;
          for (JsonElement parameter : parameters.getAsJsonArray()) {
            lines.add(route + " takes " + Yaml.resolved(api, parameter).get("name").getAsString());
          }
        }
      }
      return lines.stream();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static Stream<String> type(JavaClass type) {
    Stream<String> supertypes =
        type.getAllClassesSelfIsAssignableTo().stream()
            .filter(other -> !other.getName().matches("java\\.lang\\.(Object|constant\\..*)"))
            .map(other -> type.getName() + " is " + other.getName());
    Stream<String> members =
        type.getMembers().stream()
            .filter(member -> member.getModifiers().contains(JavaModifier.PUBLIC))
            .filter(member -> !member.getModifiers().contains(JavaModifier.SYNTHETIC))
            .filter(member -> !Product.showsAnInternalType(member))
            .map(member -> type.getName() + " " + signature(member));
    // An interface that gains an abstract method breaks those who implement it.
    List<String> duties =
        type.getMethods().stream()
            .filter(method -> method.getModifiers().contains(JavaModifier.ABSTRACT))
            .map(JavaMethod::getName)
            .sorted()
            .toList();
    Stream<String> toImplement =
        duties.isEmpty() ? Stream.of() : Stream.of(type.getName() + " needs only " + duties);
    return Stream.of(supertypes, members, toImplement).flatMap(lines -> lines);
  }

  private static String signature(JavaMember member) {
    String name =
        (member.getModifiers().contains(JavaModifier.STATIC) ? "static " : "") + member.getName();
    if (member instanceof JavaField field) return name + ": " + field.getType().getName();
    JavaCodeUnit unit = (JavaCodeUnit) member;
    return name
        + unit.getParameterTypes().stream()
            .map(JavaType::getName)
            .collect(joining(", ", "(", "): "))
        + unit.getReturnType().getName()
        + unit.getExceptionTypes().stream().map(it -> " throws " + it.getName()).collect(joining());
  }

  private static Stream<String> types(List<Descriptor> messages, List<EnumDescriptor> enums) {
    Stream<String> values =
        enums.stream()
            .flatMap(it -> it.getValues().stream())
            .map(it -> it.getFullName() + " = " + it.getNumber());
    Stream<String> fields =
        messages.stream().flatMap(it -> it.getFields().stream()).map(Surfaces::field);
    Stream<String> nested =
        messages.stream().flatMap(it -> types(it.getNestedTypes(), it.getEnumTypes()));
    return Stream.of(values, fields, nested).flatMap(lines -> lines);
  }

  private static String field(FieldDescriptor field) {
    String type =
        switch (field.getType()) {
          case MESSAGE -> field.getMessageType().getFullName();
          case ENUM -> field.getEnumType().getFullName();
          default -> field.getType().name().toLowerCase(Locale.ROOT);
        };
    String oneof =
        field.getContainingOneof() == null ? "" : " in " + field.getContainingOneof().getName();
    return field.getFullName()
        + " = "
        + field.getNumber()
        + (field.isRepeated() ? " repeated " : " ")
        + type
        + oneof;
  }

  private static FileDescriptor descriptor(JavaClass outer) {
    try {
      return (FileDescriptor) outer.reflect().getMethod("getDescriptor").invoke(null);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError(outer.getName() + " is not a Protobuf outer class", e);
    }
  }

  private static Stream<String> command(CommandLine command) {
    String name = command.getCommandSpec().qualifiedName();
    Stream<String> options =
        command.getCommandSpec().options().stream()
            .filter(option -> !option.inherited())
            .flatMap(option -> Stream.of(option.names()))
            .map(option -> name + " " + option);
    Stream<String> below = command.getSubcommands().values().stream().flatMap(Surfaces::command);
    return Stream.of(Stream.of(name), options, below).flatMap(lines -> lines);
  }
}
