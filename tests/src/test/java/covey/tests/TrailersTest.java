package covey.tests;

import static org.assertj.core.api.Assertions.assertThat;

import covey.tests.harness.Mode;
import covey.tests.harness.Program;
import covey.tests.harness.Scenario;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Node.js, on both sides of the proxy, sends trailers and reports those that it gets. */
class TrailersTest extends Scenario {
  private static final String SERVER =
      """
      const fs = require('fs');
      const tls = {key: fs.readFileSync('k.pem'), cert: fs.readFileSync('c.pem'), allowHTTP1: true};
      const server = require('http2').createSecureServer(tls, (request, response) => {
        request.resume().on('end', () => {
          response.writeHead(200, {'cache-control': 'no-store'});
          response.write('x'.repeat(Number(request.url.slice(1))));
          response.addTrailers({'grpc-status': `${request.trailers['x-sum']} ${request.headers.te}`});
          response.end();
        });
      }).listen(0, '127.0.0.1', () => console.log(`port ${server.address().port}.`));
      """;

  private static final String CLIENT =
      """
      const [url, version, method, size] = process.argv.slice(1);
      const report = trailers => { console.log(trailers['grpc-status']); process.exit(); };
      const post = method === 'POST';
      if (version === '2') {
        const stream = require('http2').connect(url).request(
          {':path': '/' + size, ':method': method, te: 'trailers'}, {waitForTrailers: post});
        stream.on('wantTrailers', () => stream.sendTrailers({'x-sum': '7'}));
        stream.on('trailers', report).on('end', () => report({})).resume().end(post ? 'a' : undefined);
      } else {
        const request = require('http').request(`${url}/${size}`, {method, headers: {te: 'trailers'}},
          response => response.resume().on('end', () => report(response.trailers)));
        if (post) { request.write('a'); request.addTrailers({'x-sum': '7'}); }
        request.end();
      }
      """;

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void theyPassBothWaysInEitherVersion(boolean originHttp2) {
    String node = Program.find("node", "nodejs");
    run("openssl req -x509 -newkey rsa:2048 -nodes -keyout k.pem -out c.pem -subj /CN=a -addext subjectAltName=IP:127.0.0.1"
            .split(" "))
        .succeed();
    String port = run(node, "-e", SERVER).awaitOutput("port (\\d+)\\.").group(1);
    String url =
        group(Mode.REVERSE)
            .inThisJvm()
            .set("origin", "https://127.0.0.1:" + port)
            .set("origin-ca", directory.resolve("c.pem"))
            .set("origin-http2", originHttp2)
            .add()
            .url()
            .toString();
    for (String version : List.of("1", "2")) {
      for (String size : List.of("0", "700000")) {
        assertThat(run(node, "-e", CLIENT, url, version, "POST", size).succeed())
            .as(version + " " + size)
            .isEqualTo("7 trailers\n");
        assertThat(run(node, "-e", CLIENT, url, version, "GET", size).succeed())
            .as(version + " " + size)
            .isEqualTo("undefined undefined\n");
      }
    }
  }
}
