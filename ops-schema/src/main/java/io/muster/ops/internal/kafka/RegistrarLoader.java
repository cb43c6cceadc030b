package io.muster.ops.internal.kafka;

import io.muster.ops.internal.concurrent.Memo;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.ServiceLoader;

/** Finds the Apicurio module: on the classpath, or else in the folder that a property names. */
public final class RegistrarLoader {
  private static final String FOLDER_PROPERTY = "muster.apicurio";
  private static final ClassLoader OURS = RegistrarLoader.class.getClassLoader();
  private static final Memo<String, ClassLoader> LOADERS = new Memo<>(4, RegistrarLoader::over);

  private RegistrarLoader() {}

  public static SchemaRegistrar load() {
    ClassLoader loader = LOADERS.get(System.getProperty(FOLDER_PROPERTY, ""));
    return ServiceLoader.load(SchemaRegistrar.class, loader)
        .findFirst()
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "a registry URL is set, but io.muster:muster-apicurio is not on the classpath;"
                        + " add it, or run mvn package and name apicurio/target/lib with -D"
                        + FOLDER_PROPERTY));
  }

  private static ClassLoader over(String folder) {
    if (folder.isEmpty() || !Files.isDirectory(Path.of(folder))) return OURS;
    List<URL> jars = new ArrayList<>();
    try (DirectoryStream<Path> files = Files.newDirectoryStream(Path.of(folder), "*.jar")) {
      for (Path file : files) jars.add(file.toUri().toURL());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return new URLClassLoader(jars.toArray(URL[]::new), OURS);
  }
}
