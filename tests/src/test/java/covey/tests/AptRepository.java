package covey.tests;

import covey.tests.harness.Program;
import covey.tests.harness.Resource;
import covey.tests.harness.ScriptedOrigin;
import java.io.IOException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/** A flat Debian repository at the origin, and machines that know of no other. */
final class AptRepository {
  private final ScriptedOrigin origin;
  private final Function<String[], Program> runner;

  AptRepository(ScriptedOrigin origin, Function<String[], Program> runner) {
    this.origin = origin;
    this.runner = runner;
  }

  static List<Path> debsIn(Path directory) throws IOException {
    try (Stream<Path> files = Files.list(directory)) {
      return files.filter(file -> file.toString().endsWith(".deb")).sorted().toList();
    }
  }

  /** Builds packages of several sizes, and returns the directory that has them. */
  Path build(Path directory) throws IOException {
    Path pool = Files.createDirectory(directory.resolve("pool"));
    for (int size : List.of(100, 20_000, 700_000, 6_000_000)) {
      String name = "sample" + size;
      Path tree = directory.resolve(name);
      Files.writeString(
          Files.createDirectories(tree.resolve("DEBIAN")).resolve("control"),
          """
          Package: %s
          Version: 1.0+b1~test
          Architecture: all
          Maintainer: Covey
          Description: bytes to download
          """
              .formatted(name));
      Files.write(tree.resolve(name), Resource.noise(name, size));
      dpkgDeb(
          "--nocheck",
          "-Zgzip",
          "--build",
          tree.toString(),
          pool.resolve(name + "_1.0+b1~test_all.deb").toString());
    }
    return pool;
  }

  /** Serves a directory's packages and their index, and returns their names. */
  List<String> publish(Path pool) throws IOException {
    StringBuilder index = new StringBuilder();
    Map<String, Resource> files = new HashMap<>();
    Set<String> names = new LinkedHashSet<>();
    for (Path deb : debsIn(pool)) {
      byte[] bytes = Files.readAllBytes(deb);
      String control =
          dpkgDeb("--field", deb.toString(), "Package", "Version", "Architecture", "Description");
      String file = "pool/" + deb.getFileName();
      names.add(control.lines().findFirst().orElseThrow().substring("Package: ".length()));
      index.append(
          "%sFilename: %s\nSize: %d\nSHA256: %s\n\n"
              .formatted(control, file, bytes.length, sha256(bytes)));
      files.put("/" + file, staticFile(bytes));
    }
    files.put("/Packages", staticFile(index.toString().getBytes(StandardCharsets.UTF_8)));
    origin.serveOthers(
        request ->
            files.getOrDefault(
                URI.create(request.target()).normalize().getPath(),
                Resource.of("").withStatus(404)));
    return List.copyOf(names);
  }

  /** Lays out all of apt's state under a root of its own, and returns the file for APT_CONFIG. */
  Path machine(Path root, URI proxy) throws IOException {
    for (String path :
        List.of(
            "etc/apt/apt.conf.d",
            "etc/apt/preferences.d",
            "var/lib/apt/lists/partial",
            "var/cache/apt/archives/partial")) {
      Files.createDirectories(root.resolve(path));
    }
    Files.writeString(
        root.resolve("etc/apt/sources.list"), "deb [trusted=yes] " + origin.url() + "/ ./\n");
    return Files.writeString(
        root.resolve("apt.conf"),
        """
        Dir "%s/";
        Dir::State::status "%s";
        APT::Sandbox::User "%s";
        Acquire::http::Proxy "%s";
        Acquire::Retries "0";
        """
            .formatted(
                root,
                Files.createFile(root.resolve("status")),
                System.getProperty("user.name"),
                proxy));
  }

  /** As a plain web server gives it: validators, and no word on freshness. */
  private static Resource staticFile(byte[] bytes) {
    return Resource.of(bytes).withEtag().with("Last-Modified: Mon, 01 Jan 2024 00:00:00 GMT");
  }

  private String dpkgDeb(String... arguments) {
    return runner
        .apply(
            Stream.concat(Stream.of(Program.find("dpkg-deb")), Stream.of(arguments))
                .toArray(String[]::new))
        .succeed();
  }

  private static String sha256(byte[] bytes) {
    try {
      return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(bytes));
    } catch (NoSuchAlgorithmException e) {
      throw new AssertionError(e);
    }
  }
}
