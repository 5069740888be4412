package covey.cluster.fetch;

import covey.cache.http.ContentRange;
import covey.cache.http.Demand;
import covey.cache.http.Head;
import covey.cache.http.Receipt;
import covey.cache.http.Reuse;
import covey.cache.http.Span;
import covey.cache.http.Validators;
import covey.cache.message.Headers;
import covey.cache.message.Response;

/** What an origin's answer to a {@link Question} means. Deciding changes nothing. */
sealed interface Verdict {
  /** The flight gets this head, and then these bytes of its body. */
  record Share(Receipt.Split split, Span extent) implements Verdict {}

  /** The answer is for the starter alone. The extent is what the origin sends of the body. */
  record Pass(Head head, Span extent) implements Verdict {}

  /** The stale copy stands in for this error. */
  record StandIn() implements Verdict {}

  /**
   * The origin confirmed, or may have confirmed, some other copy than the one it was asked about.
   */
  record AskAgain() implements Verdict {}

  /** The origin may have refused only what the cache altered, such as a range that is signed. */
  record AskVerbatim() implements Verdict {}

  /** The refusal may be of this client's method, range or condition, and says nothing to others. */
  record Refused(Head head) implements Verdict {}

  /** The answer is to the cache's version of the request, and of no use to the client. */
  record Useless() implements Verdict {}

  static Verdict on(Question question, Response response, Receipt receipt, long version) {
    int status = response.status();
    Head stale = question.revalidated();
    Demand demand = question.order().want().demand();
    if (stale != null && Reuse.despiteStatus(status, demand, stale, receipt.receivedAt())) {
      return new StandIn();
    }
    if (isRefusal(status) && question.isAltered()) {
      return new AskVerbatim();
    }
    if (isRefusal(status) && !question.isPlain()) {
      return new Refused(
          receipt.read(status, response.headers(), response.length(), version).head());
    }
    if (status == 304 && stale != null && !question.isVerbatim()) {
      return Validators.confirms(response.headers(), stale.headers())
              && stale.variant().accountsFor(response.headers())
          ? new Share(receipt.refresh(stale, response.headers()), Span.NOTHING)
          : new AskAgain();
    }
    ContentRange part = status == 206 ? ContentRange.of(response) : null;
    if (part != null && !receipt.request().isHead()) {
      return onPart(question, response, part, receipt, version);
    }
    if ((status == 206 || status == 304 || status == 416) && !question.isVerbatim()) {
      return new Useless();
    }
    Receipt.Split split = receipt.read(status, response.headers(), response.length(), version);
    Head continued = question.continued();
    if (continued != null && !split.head().hasLength() && continued.isContinuedBy(split.head())) {
      // Clients have been promised the known length, so a body that ends sooner is broken.
      split = new Receipt.Split(split.head().withLength(continued.length()), split.personal());
    }
    Head head = split.head();
    return head.isShareable() && !receipt.request().isHead()
        ? new Share(split, head.body())
        : new Pass(head, head.body());
  }

  /** 404 and 410 speak of the resource, and 429 asks for fewer requests (RFC 6585 section 4). */
  private static boolean isRefusal(int status) {
    return status == 501 || (status / 100 == 4 && status != 404 && status != 410 && status != 429);
  }

  private static Verdict onPart(
      Question question, Response response, ContentRange part, Receipt receipt, long version) {
    Headers headers = response.headers().without("Content-Range");
    Head continued = question.continued();
    if (continued != null) {
      // This 206 may lack fields that the first one had, so it cannot stand for a new version.
      return Validators.continues(headers, part.wholeLength(), continued)
          ? new Share(
              receipt.refresh(continued.withLength(part.wholeLength()), headers), part.span())
          : new Useless();
    }
    Receipt.Split split = receipt.read(200, headers, part.wholeLength(), version);
    Head head = split.head();
    boolean abridged = receipt.request().headers().has("If-Range");
    boolean usable = !abridged && (head.isResumable() || part.span().contains(head.body()));
    return head.isShareable() && usable
        ? new Share(split, part.span())
        : new Pass(head, part.span());
  }
}
