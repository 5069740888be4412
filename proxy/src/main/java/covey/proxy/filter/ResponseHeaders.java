package covey.proxy.filter;

import covey.cache.message.CacheStatus;
import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import covey.proxy.pipeline.ClientChain;
import covey.proxy.pipeline.ClientFilter;
import covey.proxy.pipeline.ForwardingSink;
import covey.proxy.pipeline.RequestContext;
import covey.proxy.rule.Action;
import covey.proxy.rule.HeaderEdits;

/** {@code response-headers}: edits what the client is sent, hit or miss. None of it is stored. */
public final class ResponseHeaders implements ClientFilter {
  @Override
  public void filter(RequestContext context, Sink sink, ClientChain next) {
    HeaderEdits edits = context.actions().get(Action.RESPONSE_HEADERS);
    next.proceed(context, edits == null ? sink : editing(edits, context, sink));
  }

  private static Sink editing(HeaderEdits edits, RequestContext context, Sink sink) {
    context.exchange().leaveAlone(edits.replaced());
    return new ForwardingSink(sink) {
      @Override
      public void head(Response response) {
        super.head(
            response.with(
                response.outcome().source() == CacheStatus.Source.LOCAL
                    ? edits.applyToStored(response.headers(), context::valueOf)
                    : edits.apply(response.headers(), context::valueOf)));
      }

      @Override
      public void fail(Failure failure) {
        context.exchange().addToError(edits.apply(Headers.EMPTY, context::valueOf));
        super.fail(failure);
      }
    };
  }
}
