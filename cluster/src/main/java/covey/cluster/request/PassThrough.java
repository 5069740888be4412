package covey.cluster.request;

import static java.util.Objects.requireNonNull;

import covey.cache.http.Invalidation;
import covey.cache.http.ResponseTiming;
import covey.cache.message.CacheStatus;
import covey.cache.message.Failure;
import covey.cache.message.ForwardReason;
import covey.cache.message.Headers;
import covey.cache.message.KeySuffix;
import covey.cache.message.Loader;
import covey.cache.message.Request;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import covey.cache.store.Ban;
import covey.cluster.purge.PurgeEpoch;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * A request that goes straight to the origin. If it changed something there, its response is held
 * until every member has dropped its copies (RFC 9111 section 4.4).
 */
final class PassThrough implements Sink {
  private final NodeContext node;
  private final Request request;
  private final ForwardReason reason;
  private final Sink client;

  /** The calls to the client that wait for the invalidation; null while none is under way. */
  private @Nullable Queue<Runnable> held;

  private @Nullable PostResponseStore newState;

  PassThrough(NodeContext node, Request request, ForwardReason reason, Sink client) {
    this.node = node;
    this.request = request;
    this.reason = reason;
    this.client = client;
  }

  void start(Loader loader) {
    node.origins().load(loader, request, this);
  }

  @Override
  public void interim(int status, Headers headers) {
    client.interim(status, headers);
  }

  @Override
  public void head(Response response) {
    long now = node.loop().nanos();
    ResponseTiming timing = new ResponseTiming(request, now, now, node.loop().epochSeconds());
    List<String> keys = Invalidation.by(request, response);
    if (!keys.isEmpty()) {
      hold();
      node.loop().execute(() -> invalidate(keys, response));
    }
    CacheStatus outcome = CacheStatus.forwarded(reason, response.status());
    node.responses().count(request.key(), outcome);
    Headers headers = timing.dated(response.headers());
    inTurn(() -> client.head(new Response(response.status(), headers, response.length(), outcome)));
  }

  @Override
  public void trailers(Headers trailers) {
    inTurn(() -> client.trailers(trailers));
  }

  @Override
  public void write(ByteBuffer bytes, boolean last, Done done) {
    inTurn(
        () -> {
          if (newState != null) {
            newState.add(bytes, last);
          }
          client.write(bytes, last, done);
        });
  }

  @Override
  public void fail(Failure failure) {
    inTurn(
        () -> {
          if (newState != null) {
            newState.abandon();
          }
          client.fail(failure);
        });
  }

  private void invalidate(List<String> keys, Response response) {
    List<Ban> bans = new ArrayList<>();
    for (String key : keys) {
      bans.add(Ban.ofKey(KeySuffix.strip(key)));
      if (KeySuffix.isIn(request.key())) {
        bans.add(new Ban(Ban.Scope.PREFIX, KeySuffix.prefixOf(key), Ban.Force.HARD));
      }
    }
    PurgeEpoch afterOwnPurge = node.fence().epoch().plus(bans.size());
    node.purges()
        .issue(
            bans,
            result -> {
              newState = PostResponseStore.expect(node, request, response, afterOwnPurge);
              node.loop().defer(this::release);
            });
  }

  private void inTurn(Runnable call) {
    if (!holdsBack(call)) {
      call.run();
    }
  }

  private void release() {
    for (Runnable call = nextHeld(); call != null; call = nextHeld()) {
      call.run();
    }
  }

  private synchronized void hold() {
    held = new ArrayDeque<>();
  }

  private synchronized boolean holdsBack(Runnable call) {
    return held != null && held.add(call);
  }

  private synchronized @Nullable Runnable nextHeld() {
    Runnable call = requireNonNull(held).poll();
    held = call == null ? null : held;
    return call;
  }
}
