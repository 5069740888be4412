package covey.proxy.filter;

import covey.cache.http.HttpDate;
import covey.cache.message.CacheStatus;
import covey.cache.message.Headers;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import covey.proxy.pipeline.ClientChain;
import covey.proxy.pipeline.ClientFilter;
import covey.proxy.pipeline.RequestContext;
import covey.proxy.rule.Action;
import covey.proxy.rule.SyntheticResponse;
import java.nio.ByteBuffer;
import java.time.Instant;

/** {@code redirect} and {@code respond}: answers without the cache or the origin. */
public final class Respond implements ClientFilter {
  @Override
  public void filter(RequestContext context, Sink sink, ClientChain next) {
    SyntheticResponse response = context.actions().get(Action.RESPONSE);
    if (response == null) {
      next.proceed(context, sink);
      return;
    }
    Headers headers =
        response
            .headers(context::valueOf)
            .with("Date", HttpDate.format(Instant.now().getEpochSecond()));
    ByteBuffer body = response.body().duplicate();
    sink.head(new Response(response.status(), headers, body.remaining(), CacheStatus.SYNTHETIC));
    sink.write(context.request().isHead() ? body.limit(0) : body, true, Sink.Done.IGNORED);
  }
}
