package covey.cluster.request;

import covey.cache.http.Invalidation;
import covey.cache.http.RequestDirectives;
import covey.cache.http.ResponseTiming;
import covey.cache.http.StoredResponse;
import covey.cache.message.Request;
import covey.cache.message.Response;
import covey.cache.replace.Role;
import covey.cache.store.Blocks;
import covey.cache.store.EncodedHead;
import covey.cluster.purge.PurgeEpoch;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Stores the answer to a POST that declares itself the target's new state, for later GETs (RFC 9110
 * section 9.3.3). Only a small one is kept.
 */
final class PostResponseStore {
  private final NodeContext node;
  private final String key;
  private final StoredResponse head;
  private final PurgeEpoch knownAt;
  private final ByteArrayOutputStream body = new ByteArrayOutputStream();
  private boolean abandoned;

  private PostResponseStore(NodeContext node, String key, StoredResponse head, PurgeEpoch knownAt) {
    this.node = node;
    this.key = key;
    this.head = head;
    this.knownAt = knownAt;
  }

  /** Call it on the loop, once the POST's own invalidation is complete. */
  static @Nullable PostResponseStore expect(
      NodeContext node, Request request, Response response, PurgeEpoch knownAt) {
    long now = node.loop().nanos();
    ResponseTiming timing = new ResponseTiming(request, now, now, node.loop().epochSeconds());
    if (request.rules().bypass()
        || RequestDirectives.of(request.headers()).noStore()
        || !Invalidation.isReplacedBy(request, response)
        || !timing.statesLifetime(response)) {
      return null;
    }
    long version = node.origins().newVersion();
    StoredResponse head = timing.read(200, response.headers(), response.length(), version).head();
    return new PostResponseStore(node, request.key(), head, knownAt);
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
    if (!node.fence().bannedAfter(knownAt, key, head)) {
      ByteBuffer bytes = ByteBuffer.wrap(body.toByteArray());
      StoredResponse whole = head.withLength(body.size());
      node.disk().put(key, whole, 0, bytes);
      node.store().put(key, new EncodedHead(whole), 0, bytes, node.loop().nanos(), Role.SOLE);
    }
  }
}
