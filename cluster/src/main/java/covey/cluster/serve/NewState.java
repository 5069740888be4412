package covey.cluster.serve;

import covey.cache.http.Demand;
import covey.cache.http.Head;
import covey.cache.http.Invalidated;
import covey.cache.http.Receipt;
import covey.cache.message.Request;
import covey.cache.message.Response;
import covey.cache.replace.Role;
import covey.cache.store.Blocks;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Stores the answer to a POST that declares itself the target's new state, for later GETs (RFC 9110
 * section 9.3.3). Only a small one is kept.
 */
final class NewState {
  private final Facilities node;
  private final String key;
  private final Head head;
  private final long bansSeen;
  private final ByteArrayOutputStream body = new ByteArrayOutputStream();
  private boolean abandoned;

  private NewState(Facilities node, String key, Head head, long bansSeen) {
    this.node = node;
    this.key = key;
    this.head = head;
    this.bansSeen = bansSeen;
  }

  /** Call it on the loop, once the POST's own invalidation is complete. */
  static @Nullable NewState expect(
      Facilities node, Request request, Response response, long bansSeen) {
    long now = node.loop().nanos();
    Receipt receipt = new Receipt(request, now, now, node.loop().epochSeconds());
    if (request.rules().bypass()
        || Demand.of(request.headers()).noStore()
        || !Invalidated.isReplacedBy(request, response)
        || !receipt.statesLifetime(response)) {
      return null;
    }
    long version = node.origins().newVersion();
    Head head = receipt.read(200, response.headers(), response.length(), version).head();
    return new NewState(node, request.key(), head, bansSeen);
  }

  void add(ByteBuffer bytes, boolean last) {
    abandoned |= body.size() + bytes.remaining() > Blocks.SIZE;
    if (abandoned) {
      return;
    }
    byte[] copy = new byte[bytes.remaining()];
    bytes.get(bytes.position(), copy);
    body.writeBytes(copy);
    if (last) {
      node.loop().execute(this::store);
    }
  }

  void abandon() {
    abandoned = true;
  }

  private void store() {
    if (!node.guard().bannedAfter(bansSeen, key, head)) {
      ByteBuffer bytes = ByteBuffer.wrap(body.toByteArray());
      node.disk().put(key, head.withLength(body.size()), 0, bytes);
      node.store().put(key, head.withLength(body.size()), 0, bytes, node.loop().nanos(), Role.SOLE);
    }
  }
}
