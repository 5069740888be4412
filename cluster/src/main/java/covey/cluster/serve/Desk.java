package covey.cluster.serve;

import covey.cache.BufferBudget;
import covey.cache.http.Demand;
import covey.cache.http.Head;
import covey.cache.http.Reply;
import covey.cache.http.Reuse;
import covey.cache.http.Selectors;
import covey.cache.http.Span;
import covey.cache.http.Validators;
import covey.cache.http.Variant;
import covey.cache.message.Loader;
import covey.cache.message.Outcome;
import covey.cache.message.Reason;
import covey.cache.message.Request;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import covey.cache.store.Blocks;
import covey.cache.store.Entry;
import covey.cache.store.Store;
import covey.cluster.wire.Want;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Where every request starts. A plain hit is answered here, on the caller's thread, with no lock,
 * no message and no copy of a hot body. Everything else goes to the loop.
 */
public final class Desk {
  private static final ByteBuffer NO_BYTES = ByteBuffer.allocate(0);

  private final Facilities node;
  private final Store store;

  public Desk(Facilities node) {
    this.node = node;
    this.store = node.store();
  }

  public void serve(Request request, Loader loader, Sink sink, Detour detour) {
    Demand demand = Demand.of(request.headers());
    Reason bypass = reasonToBypass(request, demand);
    Selectors selectors = Selectors.of(request.headers());
    Entry entry = bypass == null ? store.find(request.key(), selectors) : null;
    if (entry != null && hit(request, demand, entry, sink)) {
      return;
    }
    if (!node.buffers().clients().hasRoom()) {
      sink.fail(BufferBudget.SPENT);
    } else if (bypass != null) {
      new Passage(node, request, bypass, sink).start(loader);
    } else {
      Errand errand = new Errand(request, loader, detour, demand, selectors);
      node.loop().execute(new Exchange(node, errand, new Outlet(sink, node.tally()))::start);
    }
  }

  public CompletableFuture<Boolean> holds(Request request) {
    CompletableFuture<Boolean> answer = new CompletableFuture<>();
    Selectors selectors = Selectors.of(request.headers());
    Want want =
        new Want(
            request.key(),
            selectors,
            Variant.ANY,
            Demand.of(request.headers()),
            null,
            0,
            null,
            false);
    Entry entry = store.find(request.key(), selectors);
    long now = node.loop().nanos();
    Head head = entry == null ? null : trustedHead(entry, now);
    if (head != null && want.accepts(head, now)) {
      answer.complete(true);
    } else {
      node.loop().execute(() -> node.fetcher().probe(want, answer::complete));
    }
    return answer;
  }

  private static @Nullable Reason reasonToBypass(Request request, Demand demand) {
    if (!request.isGet() && !request.isHead()) {
      return Reason.METHOD;
    }
    if (request.rules().bypass()) {
      return Reason.BYPASS;
    }
    boolean forOrigin = demand.noStore() || Validators.areForOrigin(request.headers());
    return forOrigin && !demand.onlyIfCached() ? Reason.REQUEST : null;
  }

  /** Answers if the copy is fresh and the answer lies in one block. */
  private boolean hit(Request request, Demand demand, Entry entry, Sink sink) {
    long now = node.loop().nanos();
    Head head = trustedHead(entry, now);
    if (head == null
        || !head.hasLength()
        || !(Reuse.decide(demand, head, now) instanceof Reuse.Serve)) {
      return false;
    }
    Reply reply = Reply.to(request, head);
    ByteBuffer body = reply.parts().size() > 1 ? null : withinOneBlock(entry, reply.reach());
    if (body == null || (body.hasArray() && body.capacity() > node.buffers().pieceSize())) {
      return false;
    }
    store.touch(entry, now);
    Outcome outcome = Exchange.aged(Outcome.HIT, head, now);
    node.tally().count(outcome);
    sink.head(new Response(reply.status(), reply.headers(), reply.length(), outcome));
    FileChannel file = entry.file(Blocks.indexOf(reply.reach().start()));
    if (file != null && body.hasRemaining()) {
      sink.alsoIn(file, body);
    }
    sink.write(body, true, Sink.Done.IGNORED);
    return true;
  }

  /** The head of a whole copy, unless this node may have missed a purge. */
  private @Nullable Head trustedHead(Entry entry, long now) {
    Head head = entry.isComplete() ? store.head(entry) : null;
    return head != null && node.vigil().trusts(head.askedAt(), now) ? head : null;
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
