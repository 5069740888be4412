package covey.cluster.fetch;

import covey.cache.http.Head;
import covey.cache.http.Receipt;
import covey.cache.http.Reply;
import covey.cache.http.Span;
import covey.cache.http.Validators;
import covey.cache.message.Cancellable;
import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Reason;
import covey.cache.message.Request;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import covey.cluster.flight.Answer;
import covey.cluster.flight.Flight;
import covey.cluster.flight.Setback;
import covey.cluster.flight.Source;
import covey.cluster.loop.Loop;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One request to the origin, whose answer fills a flight or goes to one client alone. */
final class OriginFetch implements Sink, Source {
  /** An origin that hangs up after being kept waiting this long is not at fault. */
  private static final long LONG_PAUSE_NANOS = Duration.ofSeconds(5).toNanos();

  /** Statuses that say something of one request or one moment, and nothing of the resource. */
  private static final Set<Integer> PASSING =
      Set.of(206, 304, 400, 401, 403, 407, 408, 412, 416, 429, 431);

  private final Origins origins;
  private final Loop loop;
  private final Question question;
  private final Request request;
  private final Flight flight;
  private final Runnable onShare;
  private final long askedAt;
  private Cancellable call = Cancellable.NOTHING;
  private Span extent = Span.NOTHING;
  private @Nullable Done paused;
  private long pausedAt;
  private boolean keptWaiting;
  private boolean stopped;
  private @Nullable Sink passage;

  /** The same as {@link #passage} once no write for it is queued on the loop. */
  private volatile @Nullable Sink shortcut;

  OriginFetch(Origins origins, Question question, Flight flight, Runnable onShare) {
    this.origins = origins;
    this.loop = origins.loop;
    this.question = question;
    this.request = question.request();
    this.flight = flight;
    this.onShare = onShare;
    this.askedAt = loop.nanos();
  }

  void start() {
    flight.turnTo(Flight.Stage.AT_ORIGIN, this);
    call = origins.load(question.order().loader(), request, this);
  }

  @Override
  public void interim(int status, Headers headers) {
    Order.Starter starter = question.order().starter();
    if (starter != null) {
      loop.execute(() -> starter.interim(status, headers));
    }
  }

  @Override
  public void head(Response response) {
    loop.execute(() -> received(response));
  }

  @Override
  public void write(ByteBuffer bytes, boolean last, Done done) {
    Sink direct = shortcut;
    if (direct != null) {
      direct.write(bytes, last, done);
    } else {
      loop.execute(() -> received(bytes, last, done));
    }
  }

  @Override
  public void fail(Failure failure) {
    loop.execute(() -> failed(failure));
  }

  @Override
  public void proceed() {
    Done done = paused;
    if (done != null && (flight.isOver() || flight.received() < flight.limit())) {
      paused = null;
      keptWaiting |= loop.nanos() - pausedAt > LONG_PAUSE_NANOS;
      done.done(!stopped);
    }
  }

  @Override
  public void cancel() {
    stopped = true;
    proceed();
    call.cancel();
  }

  private void received(Response response) {
    Receipt receipt = new Receipt(request, askedAt, loop.nanos(), loop.epochSeconds());
    Verdict verdict = Verdict.on(question, response, receipt, origins.newVersion());
    if (verdict instanceof Verdict.Share share) {
      share(share, response, receipt);
    } else if (verdict instanceof Verdict.Pass pass) {
      learn(pass.head(), response, receipt);
      pass(pass.head().terms().refusal(), pass.head(), pass.extent(), response, receipt);
    } else if (verdict instanceof Verdict.Refused refused) {
      Head head = refused.head();
      pass(head.terms().refusal(), head, head.body(), response, receipt);
    } else if (verdict instanceof Verdict.AskVerbatim) {
      askAgain(question.verbatim());
    } else if (verdict instanceof Verdict.StandIn) {
      Failure failure = new Failure(response.status(), "the origin answered " + response.status());
      flight.abandon(new Setback.OriginFailed(failure, response.status()));
    } else if (verdict instanceof Verdict.AskAgain) {
      flight.discard(question.known());
      askAgain(question.unconditional());
    } else {
      flight.discard(question.continued());
      flight.abandon(Setback.ON_YOUR_OWN);
    }
  }

  private void askAgain(Question next) {
    cancel();
    new OriginFetch(origins, next, flight, onShare).start();
  }

  private void share(Verdict.Share share, Response response, Receipt receipt) {
    Head head = share.split().head();
    extent = share.extent();
    if (question.continued() == null && !origins.flights.hasRoomFor(extent.length())) {
      pass(Reason.BUSY, head, extent, response, receipt);
      return;
    }
    boolean worthWaitingFor = head.isShareable() && !head.terms().isNeverFresh();
    if (!question.order().want().demand().authorized()) {
      origins.uncacheable.set(
          request.key(),
          worthWaitingFor
              ? null
              : Objects.requireNonNullElse(head.terms().refusal(), Reason.NO_LIFETIME));
    }
    origins.counters.originAnswered(request.key(), receipt.receivedAt() - askedAt);
    if (worthWaitingFor) {
      onShare.run();
    }
    flight.begin(new Answer(head, extent, share.split().personal(), null, response.status()));
  }

  /** Notes what an answer that cannot be kept says of the resource, and of its stored copy. */
  private void learn(Head head, Response response, Receipt receipt) {
    int status = response.status();
    if (status >= 500
        || PASSING.contains(head.status())
        || request.headers().has("Authorization")) {
      return;
    }
    Head known = question.known();
    if (!request.isHead()) {
      origins.uncacheable.set(request.key(), head.terms().refusal());
      flight.discard(known);
    } else if (known != null && !Validators.describes(response, known)) {
      flight.discard(known);
    } else if (known != null && !origins.flights.isBanned(flight, known)) {
      origins.store.update(request.key(), receipt.refresh(known, response.headers()).head());
    }
  }

  private void pass(
      @Nullable Reason refusal, Head head, Span sent, Response response, Receipt receipt) {
    Order.Starter starter = question.order().starter();
    Headers headers = receipt.dated(response.headers());
    Reply reply =
        question.isVerbatim() ? null : Slice.reply(question.order().request(), head, headers, sent);
    if (starter != null && (reply != null || question.isVerbatim())) {
      flight.leave(starter);
      flight.turnTo(Flight.Stage.AT_ORIGIN, Source.NONE);
      boolean telling = refusal != Reason.STATUS || !PASSING.contains(response.status());
      Sink client = starter.takePrivately(telling ? refusal : null, response.status());
      passage = reply == null ? client : Slice.of(client, reply, sent);
      passage.head(new Response(response.status(), headers, response.length()));
    }
    flight.abandon(Setback.ON_YOUR_OWN);
  }

  private void received(ByteBuffer bytes, boolean last, Done done) {
    if (passage != null) {
      shortcut = passage;
      passage.write(bytes, last, done);
      return;
    }
    boolean tooLong = bytes.remaining() > extent.end() - flight.received();
    if (stopped || tooLong) {
      failed(Failure.badGateway("the origin sent more than it declared"));
      done.done(false);
      return;
    }
    flight.append(bytes);
    if (last && extent.end() == Span.OPEN) {
      flight.finish();
    } else if (last) {
      failed(Failure.badGateway("the origin sent less than it declared"));
    }
    paused = done;
    pausedAt = loop.nanos();
    proceed();
  }

  private void failed(Failure failure) {
    if (passage != null) {
      passage.fail(failure);
    } else if (!stopped) {
      flight.abandon(keptWaiting ? Setback.RAN_SHORT : new Setback.OriginFailed(failure, 0));
    }
  }
}
