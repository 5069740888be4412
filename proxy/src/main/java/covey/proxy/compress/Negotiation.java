package covey.proxy.compress;

import static java.util.Objects.requireNonNull;

import covey.cache.http.Validators;
import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Request;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import covey.cache.message.StoredCopy;
import covey.proxy.pipeline.ClientChain;
import covey.proxy.pipeline.RequestContext;
import covey.proxy.upstream.RequestBody;

/**
 * One GET or HEAD on its way to the cache. Whatever the client takes, the cache is asked for gzip,
 * so the group has one copy. The head of its answer decides what the client is sent.
 */
final class Negotiation implements CodedDelivery.Source {
  private final Transcoders transcoders;
  private final HotFields hot;
  private final RequestContext context;
  private final ClientChain cache;
  private final Sink client;
  private final AcceptEncoding accepted;
  private final Request own;

  Negotiation(
      Transcoders transcoders,
      HotFields hot,
      RequestContext context,
      AcceptEncoding accepted,
      Sink client,
      ClientChain cache) {
    this.transcoders = transcoders;
    this.hot = hot;
    this.context = context;
    this.cache = cache;
    this.client = client;
    this.accepted = accepted;
    this.own = context.request();
  }

  /** The cache passes any other request on, so the origin may as well choose its coding. */
  static boolean covers(RequestContext context) {
    Request request = context.request();
    return (request.isGet() || request.isHead())
        && !request.rules().bypass()
        && !RequestBody.hasContent(context.body())
        && !Validators.areForOrigin(request.headers());
  }

  void start() {
    ask(CodedTags.forOrigin(own.headers(), accepted), Coding.GZIP, new Answer(false, true));
  }

  private void ask(Headers fields, Coding coding, Sink sink) {
    RequestContext sub = subRequest(fields, coding);
    sub.setPeerRedirect(context.peerRedirect());
    cache.proceed(sub, sink);
  }

  private RequestContext subRequest(Headers fields, Coding coding) {
    RequestContext sub = context.subRequest();
    sub.setRequest(own.with(fields.with(AcceptEncoding.NAME, coding.token)));
    return sub;
  }

  /** Leaves it to the origin to make a plain response. */
  private Sink askForPlain() {
    ask(own.headers(), Coding.IDENTITY, client);
    return SwitchingSink.UNWANTED;
  }

  private Sink askForWhole() {
    ask(Validators.unconditional(own.headers()), Coding.GZIP, new Answer(true, true));
    return SwitchingSink.UNWANTED;
  }

  /** The client has just had the copy confirmed, so any age will do. */
  @Override
  public void readAgain(Sink sink) {
    Headers fields = Validators.unconditional(own.headers()).with("Cache-Control", "max-stale");
    cache.proceed(subRequest(fields, Coding.GZIP), sink);
  }

  @Override
  public void serveUncoded(PausedBody body, Failure why) {
    body.resume(SwitchingSink.UNWANTED);
    readAgain(new Answer(true, false));
  }

  /** Takes the cache's answer. */
  private final class Answer extends SwitchingSink {
    private final boolean askedForWhole;
    private final boolean mayKeep;

    Answer(boolean askedForWhole, boolean mayKeep) {
      super(client);
      this.askedForWhole = askedForWhole;
      this.mayKeep = mayKeep;
    }

    @Override
    Sink begin(Response response) {
      StoredCopy copy = response.copy();
      Headers whole = copy == null ? response.headers() : copy.headers();
      Coding source = Coding.of(whole);
      int status = copy == null ? response.status() : copy.status();
      if ((!Compressible.isWholeBody(status) && status != 206)
          || (source != Coding.IDENTITY && source != Coding.GZIP)) {
        return leftAlone(response);
      }
      if (!Compressible.mayTransform(whole)) {
        return source == Coding.GZIP && !accepted.allows(source)
            ? askForPlain()
            : leftAlone(response);
      }
      if (source == Coding.IDENTITY
          && Compressible.isTiny(copy == null ? response.length() : copy.length())) {
        return leftAlone(response);
      }
      return transformable(response, requireNonNull(source));
    }

    private Sink transformable(Response response, Coding source) {
      boolean kept = mayKeep && CodedDelivery.canKeep(response);
      // A plain body that is not kept is compressed further on, by StreamingCompression.
      boolean compressed =
          (kept || source == Coding.IDENTITY)
              && accepted.best() != source
              && !Compressible.isTooPersonal(context, response);
      Coding target = compressed ? accepted.best() : accepted.withoutCompressing(source);
      int status = response.status();
      if (status == 304) {
        return notModified(response, source, target);
      }
      boolean partial = status == 206 || (status == 416 && response.copy() != null);
      if (target == source || (partial && (askedForWhole || mayTakePart(source)))) {
        return begun(client, hot.varying(response));
      }
      if (!kept && source == Coding.GZIP && own.headers().has("Range")) {
        return askForPlain();
      }
      if (partial) {
        return askForWhole();
      }
      if (kept) {
        return new CodedDelivery(
                response,
                target,
                hot.codedCopy(own.key(), response, target),
                Negotiation.this,
                client)
            .start(context, cache, transcoders);
      }
      if (source == Coding.IDENTITY) {
        return begun(client, hot.varying(response));
      }
      return own.isHead()
          ? begun(client, withoutLength(response, CodedFields.of(response.headers(), target)))
          : begun(transcoders.inflating(client), response);
    }

    private Sink leftAlone(Response response) {
      return begun(client, CodedTags.forClient(response, own.headers(), accepted));
    }

    private Sink notModified(Response response, Coding source, Coding target) {
      Headers fields =
          target == source
              ? CodedFields.varying(response.headers())
              : CodedFields.ofNotModified(response.headers(), target);
      return CodedTags.isKnown(fields, own.headers())
          ? begun(client, response.with(fields))
          : askForWhole();
    }
  }

  /**
   * A date in {@code If-Range} does not say in which coding the client has the rest of the body.
   */
  private boolean mayTakePart(Coding source) {
    String condition = own.headers().first("If-Range");
    return accepted.allows(source) && (condition == null || condition.contains("\""));
  }
}
