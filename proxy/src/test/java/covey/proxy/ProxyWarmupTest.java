package covey.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import org.junit.jupiter.api.Test;

class ProxyWarmupTest {
  @Test
  void goesThroughTheOriginClientAndBack() throws IOException {
    String[] response =
        new String(ProxyWarmup.sendRequests(), StandardCharsets.ISO_8859_1).split("\r\n\r\n", 2);

    assertThat(response[0]).startsWith("HTTP/1.1 200").contains("Via: 1.1 site, 1.1 front");
    assertThat(response[1]).hasSize(ProxyWarmup.BODY_BYTES);
  }
}
