package covey.proxy.compress;

import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Request;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import covey.cache.message.StoredCopy;
import covey.proxy.pipeline.ClientChain;
import covey.proxy.pipeline.ForwardingSink;
import covey.proxy.pipeline.RequestContext;
import covey.proxy.rule.Actions;
import java.util.List;
import java.util.Set;

/**
 * Sends a client the body of a {@link CodedCopy}, under the head that its source was answered with.
 */
final class CodedDelivery extends ForwardingSink {
  /** A longer body is coded for each client anew, as if it could not be stored. */
  private static final long LONGEST_KEPT = 32 << 20;

  private static final Set<String> OF_A_PART = Headers.names("Content-Type", "Content-Range");

  /** What can be done about the source, if there is no coded copy to be had at once. */
  interface Source {
    /** Asks the cache for all of it once more. */
    void readAgain(Sink sink);

    /** Serves the client some other way. The body may have been read already. */
    void serveUncoded(PausedBody body, Failure why);
  }

  private final Response response;
  private final Coding coding;
  private final CodedCopy coded;
  private final Source source;
  private final PausedBody body = new PausedBody();
  private boolean begun;

  CodedDelivery(Response response, Coding coding, CodedCopy coded, Source source, Sink client) {
    super(client);
    this.response = response;
    this.coding = coding;
    this.coded = coded;
    this.source = source;
  }

  static boolean canKeep(Response response) {
    StoredCopy copy = response.copy();
    return copy != null && copy.length() <= LONGEST_KEPT;
  }

  /** Asks the cache for the coded copy, and returns the sink for the source's body. */
  Sink start(RequestContext context, ClientChain cache, Transcoders transcoders) {
    RequestContext sub = context.subRequest();
    sub.setRequest(requestFor(context.request()));
    sub.setActions(Actions.NONE);
    sub.pinOrigins(List.of());
    sub.filterFetches(new CodedCopyLoader(transcoders, response, coding, body, source::readAgain));
    cache.proceed(sub, this);
    return body;
  }

  private Request requestFor(Request client) {
    Request whole = coded.request();
    if (client.isHead()) {
      return new Request("HEAD", whole.key(), whole.headers(), whole.rules());
    }
    if (coding != Coding.IDENTITY || response.status() != 200) {
      return whole;
    }
    String condition = client.headers().first("If-Range");
    boolean rangeApplies =
        condition == null
            || (condition.startsWith("\"") && condition.equals(coded.fields().first("ETag")));
    return rangeApplies
        ? whole.with(whole.headers().plus(client.headers().only("Range"::equalsIgnoreCase)))
        : whole;
  }

  @Override
  public void head(Response answer) {
    begun = true;
    body.resume(SwitchingSink.UNWANTED);
    Headers fields =
        switch (answer.status()) {
          case 206 ->
              coded
                  .fields()
                  .without("Content-Type")
                  .plus(answer.headers().only(OF_A_PART::contains));
          case 416 -> answer.headers();
          default -> coded.fields();
        };
    int status = answer.status() == 200 ? response.status() : answer.status();
    super.head(new Response(status, fields, answer.length(), response.outcome(), response.copy()));
  }

  @Override
  public void fail(Failure failure) {
    if (begun) {
      super.fail(failure);
    } else {
      source.serveUncoded(body, failure);
    }
  }
}
