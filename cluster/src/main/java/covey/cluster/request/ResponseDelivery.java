package covey.cluster.request;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import covey.cache.BufferBudget;
import covey.cache.http.ResponsePlan;
import covey.cache.http.Span;
import covey.cache.http.StoredResponse;
import covey.cache.http.Validators;
import covey.cache.message.CacheStatus;
import covey.cache.message.Failure;
import covey.cache.message.ForwardReason;
import covey.cache.message.Headers;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import covey.cache.store.Blocks;
import covey.cache.store.Entry;
import covey.cluster.collapse.BodyCursor;
import covey.cluster.collapse.FetchFailure;
import covey.cluster.collapse.FetchResult;
import covey.cluster.collapse.SharedFetch;
import covey.cluster.collapse.Waiter;
import covey.cluster.fetch.FetchPlan;
import covey.cluster.transport.NodeId;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Sends one response to one client. Where bytes are missing, because they were never here, or were
 * evicted, or their source died, it fetches more of the very same version.
 *
 * <p>The head goes out with the first bytes, and only once the first gap has a source. Until then
 * any trouble can still end in a whole other response.
 *
 * <p>While it follows or awaits a fetch it runs on the loop. Otherwise each piece is read on the
 * thread that finished writing the one before.
 */
final class ResponseDelivery implements Waiter {
  private static final ByteBuffer NO_BYTES = ByteBuffer.allocate(0);
  private static final int MOST_FETCHES_WITHOUT_PROGRESS = 4;

  private static final Duration BETWEEN_LOOKS_FOR_ROOM = Duration.ofMillis(250);

  /** Two minutes, by when the stalled clients that hold the memory have timed out. */
  private static final int MOST_LOOKS_FOR_ROOM = 480;

  private final NodeContext node;
  private final CacheRequest cacheRequest;
  private final StoredResponse head;
  private final RestartableSink client;
  private final CacheTransaction transaction;
  private final ResponsePlan reply;
  private final BodyCursor cursor;
  private final Set<NodeId> failedPeers = new HashSet<>();
  private Headers personal = Headers.EMPTY;
  private CacheStatus outcome = CacheStatus.HIT;

  /** Keeps the first gap's fetch waiting while the reader is still busy with earlier bytes. */
  private @Nullable BodyCursor gapCursor;

  /** Stands for the window of a fetch that cannot be turned down, until that has begun. */
  private BufferBudget.@Nullable Reservation room;

  private int looksForRoom;
  private boolean headSent;
  private boolean busy = true;
  private boolean joined;
  private int part = -1;
  private int fetches;

  /** The multipart text that is due before the next bytes of the body. */
  private String text = "";

  ResponseDelivery(
      NodeContext node,
      CacheRequest cacheRequest,
      StoredResponse head,
      RestartableSink client,
      CacheTransaction transaction) {
    this.node = node;
    this.cacheRequest = cacheRequest;
    this.head = head;
    this.client = client;
    this.transaction = transaction;
    this.reply = ResponsePlan.to(cacheRequest.request(), head);
    this.cursor = new BodyCursor(node.store(), cacheRequest.key(), head, this::pump);
    cursor.seek(reply.reach().start());
  }

  /** Answers a request for no range with a body that is at hand, and so needs no delivery. */
  static void sendWhole(
      CacheRequest request,
      StoredResponse head,
      Headers personal,
      CacheStatus outcome,
      ByteBuffer body,
      Sink client) {
    ResponsePlan reply = ResponsePlan.to(request.request(), head);
    client.head(response(reply, head, personal, outcome));
    client.write(reply.parts().isEmpty() ? NO_BYTES : body, true, Sink.Done.IGNORED);
  }

  void readFrom(@Nullable Entry entry, @Nullable SharedFetch fetch) {
    cursor.hold(entry);
    if (fetch != null && !requireNonNull(fetch.answer()).extent().isEmpty()) {
      cursor.follow(fetch);
    }
  }

  void start(Headers forThisClient, CacheStatus how) {
    personal = forThisClient;
    outcome = how;
    for (ResponsePlan.Part each : reply.parts()) {
      Span gap = cursor.firstGap(each.span());
      if (!gap.isEmpty()) {
        gapCursor = new BodyCursor(node.store(), cacheRequest.key(), head, () -> {});
        gapCursor.seek(gap.start());
        if (node.loop().isCurrent()) {
          fetch(gap);
        } else {
          node.loop().execute(() -> fetch(gap));
        }
        return;
      }
    }
    proceed();
  }

  @Override
  public void answered(SharedFetch fetch, FetchResult answer) {
    freeRoom();
    StoredResponse found = answer.head();
    boolean isOwn = !joined && answer.isFromOrigin();
    boolean mayBeSeen =
        isOwn || (found.isShareable() && found.variant().suits(cacheRequest.selectors()));
    if (!mayBeSeen || !head.isContinuedBy(found)) {
      giveUp(true);
      return;
    }
    if (outcome.source() != CacheStatus.Source.ORIGIN && !answer.isFromDisk()) {
      ForwardReason reason = outcome.reason() == null ? ForwardReason.PARTIAL : outcome.reason();
      outcome = answer.status(reason, joined).aged(outcome.ageSeconds(), outcome.ttlSeconds());
    }
    (gapCursor == null ? cursor : gapCursor).follow(fetch);
    proceed();
  }

  @Override
  public void fetchFailed(SharedFetch fetch, FetchFailure failure) {
    freeRoom();
    if (failure instanceof FetchFailure.OriginFailed failed) {
      abort(failed.failure());
    } else {
      giveUp(false);
    }
  }

  @Override
  public boolean isCommitted() {
    return client.hasBegun();
  }

  /** With no fetch to hear from, nothing on the loop knows this delivery, which so needs none. */
  private boolean readsOnlyTheStore() {
    return cursor.fetch() == null && gapCursor == null;
  }

  private void proceed() {
    busy = false;
    if (readsOnlyTheStore()) {
      node.loop().defer(this::pump);
    } else {
      pump();
    }
  }

  /**
   * Writes the next piece, and touches nothing after it: another thread may have gone on by then.
   */
  private void pump() {
    List<ResponsePlan.Part> parts = reply.parts();
    while (!busy) {
      boolean isLastPart = part == parts.size() - 1;
      long end = part < 0 ? 0 : Math.min(parts.get(part).span().end(), cursor.length());
      if (cursor.position() < end) {
        ByteBuffer bytes = nextPiece(end);
        if (bytes == null && node.loop().isCurrent()) {
          awaitBytes(end);
          return;
        }
        if (bytes == null) {
          node.loop().execute(this::pump);
          return;
        }
        fetches = 0;
        if (!text.isEmpty()) {
          cursor.seek(cursor.position() - bytes.remaining());
          writeText();
          return;
        }
        FileChannel file = bytes.isDirect() ? cursor.fileOfLastRead() : null;
        if (file != null) {
          client.alsoIn(file, bytes);
        }
        write(bytes, isLastPart && cursor.position() == end);
        return;
      } else if (!text.isEmpty()) {
        writeText();
        return;
      } else if (isLastPart) {
        write(NO_BYTES, true);
        return;
      } else {
        ResponsePlan.Part next = parts.get(++part);
        cursor.seek(next.span().start());
        text = next.text();
      }
    }
  }

  /** While memory is short, a client that stalls must not keep a whole block alive. */
  private @Nullable ByteBuffer nextPiece(long end) {
    int most = node.buffers().pieceSize();
    long until = Math.min(end, cursor.position() + most);
    ByteBuffer bytes = node.loop().isCurrent() ? cursor.read(until) : cursor.tryRead(until);
    return bytes == null || most >= Blocks.SIZE || bytes.isDirect()
        ? bytes
        : ByteBuffer.allocate(bytes.remaining()).put(bytes).flip();
  }

  private void writeText() {
    ByteBuffer bytes = ByteBuffer.wrap(text.getBytes(ISO_8859_1));
    text = "";
    write(bytes, false);
  }

  private void write(ByteBuffer bytes, boolean last) {
    busy = true;
    if (!headSent) {
      headSent = true;
      if (!head.isResumable()) {
        client.mayRepeat();
      }
      client.head(response(reply, head, personal, outcome));
    }
    if (last) {
      close();
      client.write(bytes, true, Sink.Done.IGNORED);
    } else if (readsOnlyTheStore()) {
      client.write(bytes, false, this::written);
    } else {
      client.write(bytes, false, wanted -> node.loop().execute(() -> written(wanted)));
    }
  }

  private static Response response(
      ResponsePlan reply, StoredResponse head, Headers personal, CacheStatus outcome) {
    Headers fields = reply.headers().plus(personal);
    return new Response(
        reply.status(), fields, reply.length(), outcome, head.isShareable() ? head : null);
  }

  private void written(boolean wanted) {
    if (wanted) {
      proceed();
    } else {
      close();
    }
  }

  /** The next byte is not here. */
  private void awaitBytes(long end) {
    if (cursor.position() >= cursor.length()) {
      pump();
      return;
    }
    if (cursor.isExpecting()) {
      // A stream may be silent for long, and its head must not wait. A peer may yet fail, so what
      // it relays is taken for a stream only if it says so.
      if (!headSent && !head.hasLength() && (!isRelayed() || isEventStream())) {
        write(NO_BYTES, false);
      }
      return;
    }
    if (gapCursor != null && cursor.position() >= gapCursor.position()) {
      cursor.follow(requireNonNull(gapCursor.fetch()));
      closeGapCursor();
      pump();
      return;
    }
    closeGapCursor();
    FetchFailure failure = cursor.failure();
    // A peer's way to the origin can break while this node's works.
    if (failure instanceof FetchFailure.OriginFailed failed
        && (client.hasBegun() || !isRelayed())) {
      abort(failed.failure());
      return;
    }
    if (failure instanceof FetchFailure.PeerLost lost) {
      failedPeers.add(lost.peer());
      if (client.hasSentBytes() && !Validators.any(head.headers())) {
        abort(Failure.badGateway("the peer that was sending the response has gone"));
        return;
      }
    }
    // A body of unknown length may end right here, and a range must hold at least one byte.
    long start = end == Span.OPEN ? Math.max(0, cursor.position() - 1) : cursor.position();
    Span gap = cursor.firstGap(new Span(cursor.position(), end));
    fetch(new Span(start, gap.start() == cursor.position() ? gap.end() : end));
  }

  private boolean isEventStream() {
    String type = head.headers().first("Content-Type");
    return type != null && type.toLowerCase(Locale.ROOT).startsWith("text/event-stream");
  }

  private boolean isRelayed() {
    SharedFetch fetch = cursor.fetch();
    return fetch != null && requireNonNull(fetch.answer()).isFromPeer();
  }

  private void fetch(Span gap) {
    busy = true;
    if (++fetches > MOST_FETCHES_WITHOUT_PROGRESS) {
      giveUp(false);
      return;
    }
    // A failing disk, here or at a peer, may go on offering blocks that it cannot read.
    boolean originOnly = fetches == MOST_FETCHES_WITHOUT_PROGRESS;
    FetchPlan plan =
        cacheRequest.continuation(head, gap, originOnly, failedPeers, transaction.lookedUpAt());
    SharedFetch running = fetches > 2 ? null : node.fetcher().running(plan.spec());
    joined = running != null;
    if (running != null) {
      running.await(this);
    } else if (!client.hasBegun()) {
      node.fetcher().start(plan, this);
    } else if (node.buffers().fetches().hasRoom() || node.buffers().clients().hasRoom()) {
      looksForRoom = 0;
      room = node.buffers().fetches().reserve(Math.min(gap.length(), 3L * Blocks.SIZE));
      node.fetcher().start(plan, this);
    } else {
      awaitRoom(gap);
    }
  }

  /** A response that has begun cannot be refused, so it waits, and holds no window meanwhile. */
  private void awaitRoom(Span gap) {
    fetches--;
    if (++looksForRoom > MOST_LOOKS_FOR_ROOM) {
      abort(BufferBudget.SPENT);
      return;
    }
    if (gapCursor == null) {
      cursor.leaveFetch();
    }
    node.loop().schedule(BETWEEN_LOOKS_FOR_ROOM, () -> fetch(gap));
  }

  private void freeRoom() {
    if (room != null) {
      room.close();
      room = null;
    }
  }

  /** No more of this version can be had. The sink judges whether another may carry on. */
  private void giveUp(boolean superseded) {
    if (client.canStartAgain()) {
      busy = true;
      close();
      // If the origin has not been asked for the rest, all who were left can share a new fetch.
      transaction.restart(superseded || !head.isResumable(), failedPeers);
    } else {
      abort(Failure.badGateway("the object changed while it was being sent"));
    }
  }

  private void close() {
    cursor.close();
    closeGapCursor();
  }

  private void closeGapCursor() {
    if (gapCursor != null) {
      gapCursor.close();
      gapCursor = null;
    }
  }

  private void abort(Failure failure) {
    busy = true;
    close();
    client.fail(failure);
  }
}
