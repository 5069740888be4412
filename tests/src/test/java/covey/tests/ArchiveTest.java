package covey.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import covey.tests.harness.Scenario;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.jar.Attributes;
import java.util.jar.JarFile;
import org.junit.jupiter.api.Test;

/** The archive's layout. {@code tests/packages} installs and runs the packages. */
class ArchiveTest extends Scenario {
  @Test
  void oneFolderHoldsTheCommandAndAllThatItNeeds() throws IOException {
    Path target = Path.of(LAUNCHER).resolveSibling("app/target");
    Attributes manifest;
    try (JarFile jar = new JarFile(target.resolve("covey.jar").toFile())) {
      manifest = jar.getManifest().getMainAttributes();
    }
    String name = "covey-" + manifest.getValue("Implementation-Version");
    Path archive = target.resolve(name + ".tar.gz");
    long built = target.resolve("covey.jar").toFile().lastModified();
    assumeTrue(archive.toFile().lastModified() >= built, "the last build made no packages");

    String paths = run("tar", "-xvzf", archive.toString()).succeed();

    Path home = directory.resolve(name);
    assertThat(paths.lines()).allMatch(path -> path.startsWith(name + "/"));
    assertThat(paths).doesNotContain("junit", "/target/");
    assertThat(home.resolve("bin/covey")).isExecutable();
    assertThat(
            List.of("covey.jar", "lib/jvm.sh", "README.md", "docs/installing.md", "etc/site.yaml"))
        .allSatisfy(path -> assertThat(home.resolve(path)).isNotEmptyFile());
    assertThat(manifest.getValue("Class-Path").split(" "))
        .allSatisfy(path -> assertThat(home.resolve(path)).isNotEmptyFile());
  }
}
