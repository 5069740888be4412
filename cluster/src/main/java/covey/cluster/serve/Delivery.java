package covey.cluster.serve;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import covey.cache.BufferBudget;
import covey.cache.http.Head;
import covey.cache.http.Reply;
import covey.cache.http.Span;
import covey.cache.http.Validators;
import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Outcome;
import covey.cache.message.Reason;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import covey.cache.store.Blocks;
import covey.cache.store.Entry;
import covey.cluster.fetch.Order;
import covey.cluster.flight.Answer;
import covey.cluster.flight.Flight;
import covey.cluster.flight.Reader;
import covey.cluster.flight.Setback;
import covey.cluster.flight.Waiter;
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
 */
final class Delivery implements Waiter {
  private static final ByteBuffer NO_BYTES = ByteBuffer.allocate(0);
  private static final int MOST_FETCHES_WITHOUT_PROGRESS = 4;

  private static final Duration BETWEEN_LOOKS_FOR_ROOM = Duration.ofMillis(250);

  /** Two minutes, by when the stalled clients that hold the memory have timed out. */
  private static final int MOST_LOOKS_FOR_ROOM = 480;

  private final Facilities node;
  private final Errand errand;
  private final Head head;
  private final Outlet outlet;
  private final Exchange exchange;
  private final Reply reply;
  private final Reader reader;
  private final Set<NodeId> shunned = new HashSet<>();
  private Headers personal = Headers.EMPTY;
  private Outcome outcome = Outcome.HIT;

  /** Keeps the first gap's flight waiting while the reader is still busy with earlier bytes. */
  private @Nullable Reader scout;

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

  Delivery(Facilities node, Errand errand, Head head, Outlet outlet, Exchange exchange) {
    this.node = node;
    this.errand = errand;
    this.head = head;
    this.outlet = outlet;
    this.exchange = exchange;
    this.reply = Reply.to(errand.request(), head);
    this.reader = new Reader(node.store(), errand.key(), head, this::pump);
    reader.seek(reply.reach().start());
  }

  void readFrom(@Nullable Entry entry, @Nullable Flight flight) {
    reader.hold(entry);
    if (flight != null && !requireNonNull(flight.answer()).extent().isEmpty()) {
      reader.follow(flight);
    }
  }

  void start(Headers forThisClient, Outcome how) {
    personal = forThisClient;
    outcome = how;
    for (Reply.Part each : reply.parts()) {
      Span gap = reader.firstGap(each.span());
      if (!gap.isEmpty()) {
        scout = new Reader(node.store(), errand.key(), head, () -> {});
        scout.seek(gap.start());
        fetch(gap);
        return;
      }
    }
    proceed();
  }

  @Override
  public void answered(Flight flight, Answer answer) {
    freeRoom();
    Head found = answer.head();
    boolean isOwn = !joined && answer.isFromOrigin();
    boolean mayBeSeen = isOwn || (found.isShareable() && found.variant().suits(errand.selectors()));
    if (!mayBeSeen || !head.isContinuedBy(found)) {
      giveUp(true);
      return;
    }
    if (outcome.source() != Outcome.Source.ORIGIN && !answer.isFromDisk()) {
      Reason reason = outcome.reason() == null ? Reason.PARTIAL : outcome.reason();
      outcome =
          new Outcome(
              reason,
              answer.peer(),
              answer.originStatus(),
              joined,
              outcome.ageSeconds(),
              outcome.ttlSeconds());
    }
    (scout == null ? reader : scout).follow(flight);
    proceed();
  }

  @Override
  public void missed(Flight flight, Setback setback) {
    freeRoom();
    if (setback instanceof Setback.OriginFailed failed) {
      abort(failed.failure());
    } else {
      giveUp(false);
    }
  }

  @Override
  public boolean isCommitted() {
    return outlet.hasBegun();
  }

  private void proceed() {
    busy = false;
    pump();
  }

  private void pump() {
    List<Reply.Part> parts = reply.parts();
    while (!busy) {
      boolean isLastPart = part == parts.size() - 1;
      long end = part < 0 ? 0 : Math.min(parts.get(part).span().end(), reader.length());
      if (reader.position() < end) {
        ByteBuffer bytes = nextPiece(end);
        if (bytes == null) {
          starve(end);
          return;
        }
        fetches = 0;
        if (!text.isEmpty()) {
          reader.seek(reader.position() - bytes.remaining());
          writeText();
          continue;
        }
        FileChannel file = bytes.isDirect() ? reader.fileOfLastRead() : null;
        if (file != null) {
          outlet.alsoIn(file, bytes);
        }
        write(bytes, isLastPart && reader.position() == end);
      } else if (!text.isEmpty()) {
        writeText();
      } else if (isLastPart) {
        write(NO_BYTES, true);
      } else {
        Reply.Part next = parts.get(++part);
        reader.seek(next.span().start());
        text = next.text();
      }
    }
  }

  /** While memory is short, a client that stalls must not keep a whole block alive. */
  private @Nullable ByteBuffer nextPiece(long end) {
    int most = node.buffers().pieceSize();
    ByteBuffer bytes = reader.read(Math.min(end, reader.position() + most));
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
        outlet.mayRepeat();
      }
      outlet.head(
          new Response(reply.status(), reply.headers().plus(personal), reply.length(), outcome));
    }
    if (last) {
      close();
      outlet.write(bytes, true, Sink.Done.IGNORED);
    } else {
      outlet.write(
          bytes, false, wanted -> node.loop().execute(wanted ? this::proceed : this::close));
    }
  }

  /** The next byte is not here. */
  private void starve(long end) {
    if (reader.position() >= reader.length()) {
      pump();
      return;
    }
    if (reader.isExpecting()) {
      // A stream may be silent for long, and its head must not wait. A peer may yet fail, so what
      // it relays is taken for a stream only if it says so.
      if (!headSent && !head.hasLength() && (!isRelayed() || isEventStream())) {
        write(NO_BYTES, false);
      }
      return;
    }
    if (scout != null && reader.position() >= scout.position()) {
      reader.follow(requireNonNull(scout.flight()));
      dismissScout();
      pump();
      return;
    }
    dismissScout();
    Setback setback = reader.setback();
    // A peer's way to the origin can break while this node's works.
    if (setback instanceof Setback.OriginFailed failed && (outlet.hasBegun() || !isRelayed())) {
      abort(failed.failure());
      return;
    }
    if (setback instanceof Setback.PeerLost lost) {
      shunned.add(lost.peer());
      if (outlet.hasSentBytes() && !Validators.any(head.headers())) {
        abort(Failure.badGateway("the peer that was sending the response has gone"));
        return;
      }
    }
    // A body of unknown length may end right here, and a range must hold at least one byte.
    long start = end == Span.OPEN ? Math.max(0, reader.position() - 1) : reader.position();
    Span gap = reader.firstGap(new Span(reader.position(), end));
    fetch(new Span(start, gap.start() == reader.position() ? gap.end() : end));
  }

  private boolean isEventStream() {
    String type = head.headers().first("Content-Type");
    return type != null && type.toLowerCase(Locale.ROOT).startsWith("text/event-stream");
  }

  private boolean isRelayed() {
    Flight flight = reader.flight();
    return flight != null && requireNonNull(flight.answer()).peer() != null;
  }

  private void fetch(Span gap) {
    busy = true;
    if (++fetches > MOST_FETCHES_WITHOUT_PROGRESS) {
      giveUp(false);
      return;
    }
    // A failing disk, here or at a peer, may go on offering blocks that it cannot read.
    boolean originOnly = fetches == MOST_FETCHES_WITHOUT_PROGRESS;
    Order order = errand.continuation(head, gap, originOnly, shunned, exchange.bansSeen());
    Flight running = fetches > 2 ? null : node.fetcher().running(order.want());
    joined = running != null;
    if (running != null) {
      running.await(this);
    } else if (!outlet.hasBegun()) {
      node.fetcher().start(order, this);
    } else if (node.buffers().fetches().hasRoom() || node.buffers().clients().hasRoom()) {
      looksForRoom = 0;
      room = node.buffers().fetches().reserve(Math.min(gap.length(), 3L * Blocks.SIZE));
      node.fetcher().start(order, this);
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
    if (scout == null) {
      reader.leaveFlight();
    }
    node.loop().schedule(BETWEEN_LOOKS_FOR_ROOM, () -> fetch(gap));
  }

  private void freeRoom() {
    if (room != null) {
      room.close();
      room = null;
    }
  }

  /** No more of this version can be had. The outlet judges whether another may carry on. */
  private void giveUp(boolean superseded) {
    if (outlet.canStartAgain()) {
      busy = true;
      close();
      // If the origin has not been asked for the rest, all who were left can share a new fetch.
      exchange.startAgain(superseded || !head.isResumable(), shunned);
    } else {
      abort(Failure.badGateway("the object changed while it was being sent"));
    }
  }

  private void close() {
    reader.close();
    dismissScout();
  }

  private void dismissScout() {
    if (scout != null) {
      scout.close();
      scout = null;
    }
  }

  private void abort(Failure failure) {
    busy = true;
    close();
    outlet.fail(failure);
  }
}
