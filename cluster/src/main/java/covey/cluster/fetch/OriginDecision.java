package covey.cluster.fetch;

import covey.cache.http.CacheStrategy;
import covey.cache.http.ContentRange;
import covey.cache.http.RequestDirectives;
import covey.cache.http.ResponseTiming;
import covey.cache.http.Span;
import covey.cache.http.StoredResponse;
import covey.cache.http.Validators;
import covey.cache.message.Headers;
import covey.cache.message.Response;

/** What an origin's answer to a {@link OriginRequest} means. Deciding changes nothing. */
sealed interface OriginDecision {
  /** The fetch gets this head, and then these bytes of its body. */
  record Share(ResponseTiming.Split split, Span extent) implements OriginDecision {}

  /** The answer is for the leader alone. The extent is what the origin sends of the body. */
  record Pass(StoredResponse head, Span extent) implements OriginDecision {}

  /** The stale copy stands in for this error. */
  record ServeStale() implements OriginDecision {}

  /**
   * The origin confirmed, or may have confirmed, some other copy than the one it was asked about.
   */
  record RetryUnconditional() implements OriginDecision {}

  /** The origin may have refused only what the cache altered, such as a range that is signed. */
  record RetryVerbatim() implements OriginDecision {}

  /** The refusal may be of this client's method, range or condition, and says nothing to others. */
  record Refused(StoredResponse head) implements OriginDecision {}

  /** The answer is to the cache's version of the request, and of no use to the client. */
  record Discard() implements OriginDecision {}

  default boolean isForLeaderAlone() {
    return this instanceof Pass || this instanceof Refused;
  }

  static OriginDecision on(
      OriginRequest originRequest, Response response, ResponseTiming timing, long version) {
    int status = response.status();
    StoredResponse stale = originRequest.revalidated();
    RequestDirectives directives = originRequest.plan().spec().directives();
    if (stale != null
        && CacheStrategy.despiteStatus(
            timing.request().rules(), status, directives, stale, timing.receivedAt())) {
      return new ServeStale();
    }
    if (isRefusal(status) && originRequest.isAltered()) {
      return new RetryVerbatim();
    }
    if (isRefusal(status) && !originRequest.isPlain()) {
      return new Refused(
          timing.read(status, response.headers(), response.length(), version).head());
    }
    if (status == 304 && stale != null && !originRequest.isVerbatim()) {
      return Validators.confirms(response.headers(), stale.headers())
              && stale.variant().accountsFor(response.headers())
          ? new Share(timing.refresh(stale, response.headers()), Span.NOTHING)
          : new RetryUnconditional();
    }
    ContentRange part = status == 206 ? ContentRange.of(response) : null;
    if (part != null && !timing.request().isHead()) {
      return onPart(originRequest, response, part, timing, version);
    }
    if ((status == 206 || status == 304 || status == 416) && !originRequest.isVerbatim()) {
      return new Discard();
    }
    ResponseTiming.Split split =
        timing.read(status, response.headers(), response.length(), version);
    StoredResponse continued = originRequest.continued();
    if (continued != null && !split.head().hasLength() && continued.isContinuedBy(split.head())) {
      // Clients have been promised the known length, so a body that ends sooner is broken.
      split =
          new ResponseTiming.Split(split.head().withLength(continued.length()), split.personal());
    }
    StoredResponse head = split.head();
    return head.isShareable() && !timing.request().isHead()
        ? new Share(split, head.body())
        : new Pass(head, head.body());
  }

  /** 404 and 410 speak of the resource, and 429 asks for fewer requests (RFC 6585 section 4). */
  private static boolean isRefusal(int status) {
    return status == 501 || (status / 100 == 4 && status != 404 && status != 410 && status != 429);
  }

  private static OriginDecision onPart(
      OriginRequest originRequest,
      Response response,
      ContentRange part,
      ResponseTiming timing,
      long version) {
    Headers headers = response.headers().without("Content-Range");
    StoredResponse continued = originRequest.continued();
    if (continued != null) {
      // This 206 may lack fields that the first one had, so it cannot stand for a new version.
      return Validators.continues(headers, part.wholeLength(), continued)
          ? new Share(
              timing.refresh(continued.withLength(part.wholeLength()), headers), part.span())
          : new Discard();
    }
    ResponseTiming.Split split = timing.read(200, headers, part.wholeLength(), version);
    StoredResponse head = split.head();
    boolean abridged = timing.request().headers().has("If-Range");
    boolean usable = !abridged && (head.isResumable() || part.span().contains(head.body()));
    return head.isShareable() && usable
        ? new Share(split, part.span())
        : new Pass(head, part.span());
  }
}
