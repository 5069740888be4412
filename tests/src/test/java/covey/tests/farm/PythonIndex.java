package covey.tests.farm;

import static java.nio.charset.StandardCharsets.UTF_8;

import covey.tests.harness.Resource;
import covey.tests.harness.ScriptedOrigin.Asked;
import java.io.IOException;
import java.util.Map;
import java.util.function.Function;

/** An index with the project {@code greet}, in HTML (PEP 503) and JSON (PEP 691). */
final class PythonIndex {
  private static final String WHEEL = "greet-1.0-py3-none-any.whl";
  private static final String JSON = "application/vnd.pypi.simple.v1+json";
  private static final String METADATA = "Metadata-Version: 2.1\nName: greet\nVersion: 1.0\n";

  private PythonIndex() {}

  /**
   * @param files the URL at which the index says that its files are
   */
  static Function<Asked, Resource> content(String files) throws IOException {
    byte[] wheel =
        Content.zip(
            "greet/payload",
            FarmScenario.PAYLOAD,
            Map.of(
                "greet-1.0.dist-info/METADATA",
                METADATA,
                "greet-1.0.dist-info/WHEEL",
                "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
                "greet-1.0.dist-info/RECORD",
                ""));
    String path = "/packages/5f/0c/" + WHEEL;
    String sum = Content.sha256(wheel);
    Resource json =
        Resource.of(
                """
                {"meta": {"api-version": "1.0"}, "name": "greet", "files": [{"filename": "%s",
                 "url": "%s", "hashes": {"sha256": "%s"}, "core-metadata": {"sha256": "%s"}}]}
                """
                    .formatted(WHEEL, files + path, sum, Content.sha256(METADATA.getBytes(UTF_8))))
            .with("Content-Type: " + JSON);
    Resource html =
        Resource.of(
                "<!DOCTYPE html><a href='%s#sha256=%s'>%s</a>".formatted(files + path, sum, WHEEL))
            .with("Content-Type: text/html");
    return request ->
        Content.of(
                Map.of(
                    "/simple/greet/",
                    request.head().header("Accept").contains(JSON) ? json : html,
                    path,
                    Resource.of(wheel),
                    path + ".metadata",
                    Resource.of(METADATA)))
            .apply(request);
  }
}
