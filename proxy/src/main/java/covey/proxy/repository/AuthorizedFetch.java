package covey.proxy.repository;

import covey.cache.message.Cancellable;
import covey.cache.message.Headers;
import covey.cache.message.Request;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import covey.proxy.pipeline.ForwardingSink;
import covey.proxy.pipeline.OriginChain;
import covey.proxy.pipeline.OriginFilter;
import covey.proxy.pipeline.UpstreamRequest;
import covey.proxy.rule.Action;

/**
 * Fetches a body for {@link ShareAuthorized}. It puts back the credentials that the cache must not
 * see, and lets nothing be stored but the representation that the origin offered: a token may have
 * expired since, or the object changed.
 */
record AuthorizedFetch(Headers credentials, Representation offered) implements OriginFilter {
  @Override
  public Cancellable filter(UpstreamRequest fetch, Sink sink, OriginChain next) {
    Request asked = fetch.request();
    // A registry may answer HEAD itself, and GET by storage that has other tags.
    boolean redirects = !fetch.context().actions().all(Action.FOLLOW_REDIRECTS).isEmpty();
    boolean verified = VerifyDigest.covers(fetch);
    return next.proceed(
        fetch.with(asked.with(asked.headers().plus(credentials))),
        new ForwardingSink(sink) {
          @Override
          public void head(Response response) {
            super.head(response.with(fields(response, verified, redirects)));
          }
        });
  }

  private Headers fields(Response response, boolean verified, boolean redirects) {
    Headers fields = response.headers();
    int status = response.status();
    Representation sent = Representation.of(response);
    boolean isOffered =
        (status == 200 || status == 206)
            && (verified
                || offered.isSentAs(sent, fields.has("Content-Encoding"))
                || (redirects && offered.isAsLongAs(sent)));
    if (isOffered || status == 304) {
      return fields;
    }
    // The lifetime of a success is forced, whatever Cache-Control says.
    return status < 300
        ? fields.with("Vary", "*")
        : fields.without("CDN-Cache-Control").with("Cache-Control", "no-store");
  }
}
