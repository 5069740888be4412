package covey.proxy.compress;

import covey.cache.message.CacheStatus;
import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Request;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import covey.proxy.pipeline.ClientChain;
import covey.proxy.pipeline.RequestContext;
import covey.proxy.rule.Action;
import java.util.ArrayList;
import java.util.List;

/** Compresses a response that is still plain, as it passes to one client. */
final class StreamingCompression extends SwitchingSink {
  private final Transcoders transcoders;
  private final HotFields hot;
  private final RequestContext context;
  private final AcceptEncoding accepted;
  private final Sink client;
  private final ClientChain next;
  private final Request own;

  StreamingCompression(
      Transcoders transcoders,
      HotFields hot,
      RequestContext context,
      AcceptEncoding accepted,
      Sink client,
      ClientChain next) {
    super(client);
    this.transcoders = transcoders;
    this.hot = hot;
    this.context = context;
    this.accepted = accepted;
    this.client = client;
    this.next = next;
    this.own = context.request();
  }

  void start() {
    Headers fields = own.headers();
    if (!Negotiation.covers(context)) {
      context.setRequest(own.with(CodedTags.forOrigin(fields, accepted)));
    } else if (context.actions().is(Action.ESI)) {
      // Either ESI judges the condition by the origin's tags, or a negotiation by the client's.
      context.setRequest(
          own.with(
              fields.plus(
                  CodedTags.forOrigin(fields, accepted).only("If-None-Match"::equalsIgnoreCase))));
    }
    next.proceed(context, this);
  }

  @Override
  Sink begin(Response response) {
    Headers fields = response.headers();
    if (!Compressible.isWholeBody(response.status())
        || Coding.of(fields) != Coding.IDENTITY
        || Compressible.isTiny(response.length())
        || !Compressible.mayTransform(fields)) {
      return begun(client, CodedTags.forClient(response, own.headers(), accepted));
    }
    Coding best = accepted.best();
    if (best == Coding.IDENTITY
        || Compressible.isTooPersonal(context, response)
        || !transcoders.hasRoom()) {
      return begun(client, hot.varying(response));
    }
    if (own.isHead()) {
      return begun(client, withoutLength(response, CodedFields.of(fields, best)));
    }
    // A hit that ESI asked for plain, and found nothing to assemble in.
    if (context.actions().is(Action.ESI)
        && response.outcome().source() == CacheStatus.Source.LOCAL
        && CodedDelivery.canKeep(response)) {
      return new CodedDelivery(
              response,
              best,
              hot.codedCopy(own.key(), response, best),
              new ReadOnce(response),
              client)
          .start(context, next, transcoders);
    }
    return compressing(response);
  }

  private Sink compressing(Response response) {
    List<Coding> codings = new ArrayList<>(accepted.ranked());
    codings.add(Coding.IDENTITY);
    return begun(transcoders.compressing(codings, Compressor.Effort.QUICK, client), response);
  }

  /** A response that has passed other filters, and so is not asked for again. */
  private final class ReadOnce implements CodedDelivery.Source {
    private final Response response;

    ReadOnce(Response response) {
      this.response = response;
    }

    @Override
    public void readAgain(Sink sink) {
      sink.fail(Failure.badGateway("the compressed copy went while it was being sent"));
    }

    @Override
    public void serveUncoded(PausedBody body, Failure why) {
      if (!body.resume(compressing(response))) {
        client.fail(why);
      }
    }
  }
}
