package covey.cluster.request;

import covey.cache.BufferBudget;
import covey.cache.http.CacheStrategy;
import covey.cache.http.RequestDirectives;
import covey.cache.http.ResponsePlan;
import covey.cache.http.SelectingHeaders;
import covey.cache.http.Span;
import covey.cache.http.StoredResponse;
import covey.cache.http.Validators;
import covey.cache.http.Variant;
import covey.cache.message.CacheStatus;
import covey.cache.message.Failure;
import covey.cache.message.ForwardReason;
import covey.cache.message.Loader;
import covey.cache.message.Request;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import covey.cache.store.Blocks;
import covey.cache.store.Entry;
import covey.cache.store.Store;
import covey.cluster.loop.SerialExecutor;
import covey.cluster.purge.PurgeEpoch;
import covey.cluster.wire.LookupSpec;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Where every request starts, on the caller's thread. A fresh hit, a request that bypasses the
 * cache and one for a key that is known to be uncacheable stay there. The rest go to the loop.
 */
public final class CacheLookup {
  private static final ByteBuffer NO_BYTES = ByteBuffer.allocate(0);

  private static final Failure OVERLOADED = new Failure(503, "The cache has too much to do.");

  private final NodeContext node;
  private final Store store;

  public CacheLookup(NodeContext node) {
    this.node = node;
    this.store = node.store();
  }

  public void serve(Request request, Loader loader, Sink sink, PeerRedirect redirect) {
    RequestDirectives directives = RequestDirectives.of(request.headers());
    ForwardReason bypass = reasonToBypass(request, directives);
    SelectingHeaders selectors = SelectingHeaders.of(request.headers());
    PurgeEpoch epoch = node.fence().epoch();
    long now = node.loop().nanos();
    Entry entry = bypass == null ? store.find(request.key(), selectors) : null;
    StoredResponse fresh = entry == null ? null : freshHead(entry, directives, now);
    if (entry != null && fresh != null && sendInOneWrite(request, entry, fresh, now, sink)) {
      return;
    }
    CacheRequest parsed = new CacheRequest(request, loader, redirect, directives, selectors);
    if (!node.buffers().clients().hasRoom()) {
      sink.fail(BufferBudget.SPENT);
    } else if (entry != null && fresh != null) {
      transaction(parsed, sink).freshHit(entry, fresh, epoch);
    } else if (node.loop().isOverloaded()) {
      sink.fail(OVERLOADED);
    } else if (bypass != null) {
      new PassThrough(node, request, bypass, sink).start(loader);
    } else if (isHitForMiss(parsed)) {
      transaction(parsed, sink).hitForMiss();
    } else {
      node.loop().execute(transaction(parsed, sink)::lookup);
    }
  }

  public CompletableFuture<Boolean> holds(Request request) {
    CompletableFuture<Boolean> answer = new CompletableFuture<>();
    SelectingHeaders selectors = SelectingHeaders.of(request.headers());
    LookupSpec spec =
        new LookupSpec(
            request.key(),
            selectors,
            Variant.ANY,
            RequestDirectives.of(request.headers()),
            null,
            0,
            null,
            false);
    Entry entry = store.find(request.key(), selectors);
    long now = node.loop().nanos();
    StoredResponse head = entry == null ? null : trustedHead(entry, now);
    if (head != null && spec.accepts(head, now)) {
      answer.complete(true);
    } else {
      node.loop()
          .execute(
              () ->
                  node.fetcher()
                      .probe(
                          spec, found -> node.callbacks().execute(() -> answer.complete(found))));
    }
    return answer;
  }

  private static @Nullable ForwardReason reasonToBypass(
      Request request, RequestDirectives directives) {
    if (!request.isGet() && !request.isHead()) {
      return ForwardReason.METHOD;
    }
    if (request.rules().bypass()) {
      return ForwardReason.BYPASS;
    }
    boolean forOrigin = directives.noStore() || Validators.areForOrigin(request.headers());
    return forOrigin && !directives.onlyIfCached() ? ForwardReason.REQUEST : null;
  }

  private CacheTransaction transaction(CacheRequest request, Sink sink) {
    return new CacheTransaction(
        node,
        request,
        new RestartableSink(
            request.key(), sink, new SerialExecutor(node.loop()), node.responses()));
  }

  private boolean isHitForMiss(CacheRequest request) {
    return node.hitForMiss().has(request.key())
        && !request.directives().onlyIfCached()
        && store.latest(request.key()) == null;
  }

  /** The head of a whole copy that can be served without a word to the origin. */
  private @Nullable StoredResponse freshHead(Entry entry, RequestDirectives directives, long now) {
    StoredResponse head = trustedHead(entry, now);
    return head != null
            && head.hasLength()
            && CacheStrategy.decide(directives, head, now) instanceof CacheStrategy.Serve
        ? head
        : null;
  }

  /** Answers if the answer lies in one block, with no lock and no copy of a hot body. */
  private boolean sendInOneWrite(
      Request request, Entry entry, StoredResponse head, long now, Sink sink) {
    ResponsePlan reply = ResponsePlan.to(request, head);
    ByteBuffer body = reply.parts().size() > 1 ? null : withinOneBlock(entry, reply.reach());
    if (body == null || (body.hasArray() && body.capacity() > node.buffers().pieceSize())) {
      return false;
    }
    store.touch(entry, now);
    CacheStatus outcome = CacheTransaction.aged(CacheStatus.HIT, head, now);
    node.responses().count(request.key(), outcome);
    sink.head(new Response(reply.status(), reply.headers(), reply.length(), outcome, head));
    FileChannel file = entry.file(Blocks.indexOf(reply.reach().start()));
    if (file != null && body.hasRemaining()) {
      sink.alsoIn(file, body);
    }
    sink.write(body, true, Sink.Done.IGNORED);
    return true;
  }

  /** The head of a whole copy, unless this node may have missed a purge. */
  private @Nullable StoredResponse trustedHead(Entry entry, long now) {
    StoredResponse head = entry.isComplete() ? store.head(entry) : null;
    return head != null && node.pauses().trusts(head.askedAt(), now) ? head : null;
  }

  private @Nullable ByteBuffer withinOneBlock(Entry entry, Span span) {
    if (span.isEmpty()) {
      return NO_BYTES;
    }
    int index = Blocks.indexOf(span.start());
    ByteBuffer block = index == Blocks.indexOf(span.end() - 1) ? store.read(entry, index) : null;
    long base = Blocks.startOf(index);
    return block == null
        ? null
        : block.limit((int) (span.end() - base)).position((int) (span.start() - base));
  }
}
