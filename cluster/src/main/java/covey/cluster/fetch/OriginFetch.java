package covey.cluster.fetch;

import static java.util.Objects.requireNonNull;

import covey.cache.http.ResponsePlan;
import covey.cache.http.ResponseTiming;
import covey.cache.http.Span;
import covey.cache.http.StoredResponse;
import covey.cache.http.Validators;
import covey.cache.message.Cancellable;
import covey.cache.message.Failure;
import covey.cache.message.ForwardReason;
import covey.cache.message.Headers;
import covey.cache.message.Request;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import covey.cluster.collapse.FetchFailure;
import covey.cluster.collapse.FetchResult;
import covey.cluster.collapse.FetchSource;
import covey.cluster.collapse.SharedFetch;
import covey.cluster.loop.Loop;
import covey.cluster.loop.SerialExecutor;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One request to the origin, whose answer fills a fetch or goes to one client alone. The head is
 * judged on the thread that read it, and the loader is called outside the loop.
 */
final class OriginFetch implements Sink, FetchSource {
  /** An origin that hangs up after being kept waiting this long is not at fault. */
  private static final long LONG_PAUSE_NANOS = Duration.ofSeconds(5).toNanos();

  /** Statuses that say something of one request or one moment, and nothing of the resource. */
  private static final Set<Integer> TRANSIENT_STATUSES =
      Set.of(206, 304, 400, 401, 403, 407, 408, 412, 416, 429, 431);

  private final OriginFetcher origins;
  private final Loop loop;
  private final OriginRequest originRequest;
  private final Request request;
  private final Consumer<SharedFetch> onShare;
  private final SerialExecutor calls;
  private final long askedAt;

  /** Null while the loop knows nothing of this request. */
  private @Nullable SharedFetch sharedFetch;

  private Cancellable call = Cancellable.NOTHING;
  private Span extent = Span.NOTHING;
  private @Nullable Done paused;
  private long pausedAt;
  private boolean keptWaiting;
  private volatile boolean stopped;
  private @Nullable Sink privateSink;

  /** Null unless there was room to share the body when the head came. */
  private @Nullable BodyBatcher batcher;

  /** Begins the fetch, together with the bytes that have come by then. */
  private @Nullable Runnable begin;

  /** The same as {@link #privateSink} once no write for it is queued on the loop. */
  private volatile @Nullable Sink offLoopSink;

  OriginFetch(
      OriginFetcher origins,
      OriginRequest originRequest,
      @Nullable SharedFetch fetch,
      Consumer<SharedFetch> onShare) {
    this.origins = origins;
    this.loop = origins.loop;
    this.originRequest = originRequest;
    this.request = originRequest.request();
    this.sharedFetch = fetch;
    this.calls = new SerialExecutor(loop);
    this.onShare = onShare;
    this.askedAt = loop.nanos();
  }

  void start() {
    if (sharedFetch != null) {
      sharedFetch.turnTo(SharedFetch.Stage.AT_ORIGIN, this);
    }
    calls.execute(() -> call = origins.load(originRequest.plan().loader(), request, this));
  }

  @Override
  public void interim(int status, Headers headers) {
    FetchPlan.Leader leader = originRequest.plan().leader();
    if (leader != null && sharedFetch == null) {
      leader.interim(status, headers);
    } else if (leader != null) {
      loop.execute(() -> leader.interim(status, headers));
    }
  }

  @Override
  public void head(Response response) {
    ResponseTiming timing = new ResponseTiming(request, askedAt, loop.nanos(), loop.epochSeconds());
    OriginDecision decision =
        OriginDecision.on(originRequest, response, timing, origins.newVersion());
    if (decision instanceof OriginDecision.Share share) {
      share(share, response, timing);
    } else if (sharedFetch == null && decision.isForLeaderAlone()) {
      act(decision, response, timing);
      offLoopSink = privateSink;
    } else {
      loop.execute(() -> act(decision, response, timing));
    }
  }

  @Override
  public void write(ByteBuffer bytes, boolean last, Done done) {
    Sink direct = offLoopSink;
    if (direct != null) {
      direct.write(bytes, last, done);
    } else if (batcher != null && !stopped && batcher.add(bytes, last)) {
      done.done(true);
    } else {
      loop.execute(() -> received(bytes, last, done));
    }
  }

  @Override
  public void trailers(Headers trailers) {
    Sink direct = offLoopSink;
    if (direct != null) {
      direct.trailers(trailers);
    } else {
      loop.execute(
          () -> Optional.ofNullable(privateSink).ifPresent(client -> client.trailers(trailers)));
    }
  }

  @Override
  public void fail(Failure failure) {
    loop.execute(
        () -> {
          catchUp();
          failed(failure);
        });
  }

  @Override
  public void proceed() {
    Done done = paused;
    if (done != null && (fetch().isOver() || fetch().received() < fetch().limit())) {
      paused = null;
      keptWaiting |= loop.nanos() - pausedAt > LONG_PAUSE_NANOS;
      if (batcher != null) {
        batcher.allowUpTo(fetch().limit());
      }
      boolean wanted = !stopped;
      calls.execute(() -> done.done(wanted));
    }
  }

  @Override
  public void cancel() {
    stopped = true;
    proceed();
    calls.execute(() -> call.cancel());
  }

  /** The fetch that this request fills. One that began unlisted is opened now, on the loop. */
  private SharedFetch fetch() {
    SharedFetch fetch = sharedFetch;
    if (fetch == null) {
      FetchPlan plan = originRequest.plan();
      fetch = origins.fetchTable.adopt(plan.spec(), plan.lookedUpAt());
      sharedFetch = fetch;
      fetch.await(requireNonNull(plan.leader()));
      fetch.turnTo(SharedFetch.Stage.AT_ORIGIN, this);
    }
    return fetch;
  }

  private void act(OriginDecision decision, Response response, ResponseTiming timing) {
    if (decision instanceof OriginDecision.Pass pass) {
      learn(pass.head(), response, timing);
      pass(pass.head().freshness().refusal(), pass.head(), pass.extent(), response, timing);
    } else if (decision instanceof OriginDecision.Refused refused) {
      StoredResponse head = refused.head();
      pass(head.freshness().refusal(), head, head.body(), response, timing);
    } else if (decision instanceof OriginDecision.RetryVerbatim) {
      askAgain(originRequest.verbatim());
    } else if (decision instanceof OriginDecision.ServeStale) {

      fetch().abandon(new FetchFailure.OriginError(response.status()));
    } else if (decision instanceof OriginDecision.RetryUnconditional) {
      fetch().discard(originRequest.known());
      askAgain(originRequest.unconditional());
    } else {
      fetch().discard(originRequest.continued());
      fetch().abandon(FetchFailure.NOT_SHAREABLE);
    }
  }

  private void askAgain(OriginRequest next) {
    cancel();
    new OriginFetch(origins, next, fetch(), onShare).start();
  }

  /** Prepares the fetch's beginning, on the thread that read the head. */
  private void share(OriginDecision.Share share, Response response, ResponseTiming timing) {
    StoredResponse head = share.split().head();
    extent = share.extent();
    FetchResult found =
        new FetchResult(
            head, extent, share.split().personal(), new FetchResult.FromOrigin(response.status()));
    boolean hasRoom = origins.fetchTable.hasRoomFor(extent.length());
    if (!hasRoom && originRequest.continued() == null) {
      loop.execute(() -> pass(ForwardReason.BUSY, head, extent, response, timing));
      return;
    }
    if (!originRequest.plan().spec().directives().authorized()) {
      // A copy that stands in for errors must be looked for in the group, however stale.
      boolean worthFinding =
          isWorthWaitingFor(head) || (head.isShareable() && head.freshness().staleIfError() > 0);
      origins.hitForMiss.set(
          request.key(),
          worthFinding
              ? null
              : Objects.requireNonNullElse(head.freshness().refusal(), ForwardReason.NO_LIFETIME));
    }
    found.encoded().prepare();
    begin = () -> begin(found, timing);
    if (hasRoom) {
      batcher =
          new BodyBatcher(origins, origins.fetchTable.openWindow(found), extent, this::catchUp);
    }
    if (batcher == null || !batcher.hold()) {
      loop.execute(this::catchUp);
    }
  }

  private static boolean isWorthWaitingFor(StoredResponse head) {
    return head.isShareable() && !head.freshness().isNeverFresh();
  }

  private void begin(FetchResult found, ResponseTiming timing) {
    origins.counters.originAnswered(request.key(), timing.receivedAt() - askedAt);
    if (isWorthWaitingFor(found.head())) {
      onShare.accept(fetch());
    }
    if (batcher == null) {
      fetch().begin(found); // It goes on only for a response that has begun.
    } else {
      fetch().begin(found, batcher.window());
    }
  }

  /** Tells the fetch of the head and the bytes that it has not heard of. */
  private void catchUp() {
    Runnable first = begin;
    begin = null;
    if (first != null) {
      first.run();
    } else if (batcher != null) {
      fetch().catchUp();
    }
  }

  /** Notes what an answer that cannot be kept says of the resource, and of its stored copy. */
  private void learn(StoredResponse head, Response response, ResponseTiming timing) {
    int status = response.status();
    if (status >= 500
        || TRANSIENT_STATUSES.contains(head.status())
        || request.headers().has("Authorization")) {
      return;
    }
    StoredResponse known = originRequest.known();
    if (!request.isHead()) {
      origins.hitForMiss.set(request.key(), head.freshness().refusal());
    }
    if (known == null) {
      return;
    }
    if (!request.isHead() || !Validators.describes(response, known)) {
      fetch().discard(known);
    } else if (!origins.fetchTable.isBanned(fetch(), known)) {
      origins.store.update(request.key(), timing.refresh(known, response.headers()).head());
    }
  }

  private void pass(
      @Nullable ForwardReason refusal,
      StoredResponse head,
      Span sent,
      Response response,
      ResponseTiming timing) {
    FetchPlan.Leader leader = originRequest.plan().leader();
    Headers headers = timing.dated(response.headers());
    ResponsePlan reply =
        originRequest.isVerbatim()
            ? null
            : RangeFilter.reply(originRequest.plan().request(), head, headers, sent);
    if (leader != null && (reply != null || originRequest.isVerbatim())) {
      if (sharedFetch != null) {
        sharedFetch.leave(leader);
        sharedFetch.turnTo(SharedFetch.Stage.AT_ORIGIN, FetchSource.NONE);
      }
      boolean telling =
          refusal != ForwardReason.STATUS || !TRANSIENT_STATUSES.contains(response.status());
      Sink client = leader.takePrivately(telling ? refusal : null, response.status());
      privateSink = reply == null ? client : RangeFilter.of(client, reply, sent);
      privateSink.head(new Response(response.status(), headers, response.length()));
    }
    if (sharedFetch != null) {
      sharedFetch.abandon(FetchFailure.NOT_SHAREABLE);
    }
  }

  private void received(ByteBuffer bytes, boolean last, Done done) {
    if (privateSink != null) {
      offLoopSink = privateSink;
      privateSink.write(bytes, last, done);
      return;
    }
    catchUp();
    boolean tooLong = bytes.remaining() > extent.end() - fetch().received();
    if (stopped || tooLong) {
      failed(Failure.badGateway("the origin sent more than it declared"));
      calls.execute(() -> done.done(false));
      return;
    }
    if (batcher == null) {
      fetch().append(bytes);
    }
    if (last && extent.end() == Span.OPEN) {
      fetch().finish();
    } else if (last && !fetch().isOver()) {
      failed(Failure.badGateway("the origin sent less than it declared"));
    }
    paused = done;
    pausedAt = loop.nanos();
    proceed();
  }

  private void failed(Failure failure) {
    if (privateSink != null) {
      privateSink.fail(failure);
    } else if (!stopped) {
      fetch()
          .abandon(keptWaiting ? FetchFailure.INTERRUPTED : new FetchFailure.OriginFailed(failure));
    }
  }
}
