package covey.tests.bench;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.ByteSize;
import covey.tests.harness.Client;
import covey.tests.harness.ReceivedResponse;
import covey.tests.harness.TestNode;

/** Gives running nodes less memory than any can start with. */
final class Budgets {
  private Budgets() {}

  static void lower(TestNode node, ByteSize memory) {
    byte[] body = ("{\"memory\":" + memory.bytes() + "}").getBytes(UTF_8);
    try (Client admin = new Client(node.admin())) {
      admin.send(
          "PUT", "/api/memory", "Content-Type: application/json", "Content-Length: " + body.length);
      ReceivedResponse response = admin.write(body).receive();
      assertThat(response.status()).as(response.text()).isEqualTo(200);
    }
  }
}
