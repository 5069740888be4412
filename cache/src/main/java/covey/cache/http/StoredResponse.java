package covey.cache.http;

import covey.cache.message.Headers;
import covey.cache.message.Response;
import covey.cache.message.StoredCopy;
import org.jspecify.annotations.Nullable;

/**
 * A complete response without its body, as it is stored and shared. Times are nanoseconds on this
 * node's monotonic clock, so no node trusts another's idea of the time.
 *
 * @param length of the whole body, or {@link Response#UNKNOWN_LENGTH} while it is arriving
 * @param version names one sequence of bytes throughout the group; never 0
 * @param bornAt when the response's age was zero
 * @param askedAt when the fetch that brought or last confirmed it started
 */
public record StoredResponse(
    int status,
    Headers headers,
    long length,
    long version,
    Variant variant,
    Freshness freshness,
    long bornAt,
    long askedAt)
    implements StoredCopy {

  static final long SECOND = 1_000_000_000L;

  public boolean isShareable() {
    return freshness.refusal() == null;
  }

  @Override
  public int variantFingerprint() {
    return variant.fingerprint();
  }

  @Override
  public boolean isNeverFresh() {
    return freshness.isNeverFresh();
  }

  public boolean hasLength() {
    return length != Response.UNKNOWN_LENGTH;
  }

  /** All of the body. */
  public Span body() {
    return new Span(0, hasLength() ? length : Span.OPEN);
  }

  /** Whether the origin can be asked for a part of exactly these bytes. */
  public boolean isResumable() {
    return strongValidator() != null;
  }

  /** Whether a copy of which all is here, or else a part, is of use to a client. */
  public boolean isUsable(boolean whole) {
    return hasLength() && (whole || isResumable());
  }

  public RepresentationId identity() {
    String validator = strongValidator();
    return new RepresentationId(
        version,
        validator == null ? "" : validator + " " + headers.list("Content-Encoding"),
        length);
  }

  /** Whether another response to the same request has the same bytes. */
  public boolean isContinuedBy(StoredResponse other) {
    return identity().isSameAs(other.identity()) && variant.accountsFor(other.headers);
  }

  private @Nullable String strongValidator() {
    boolean weak = freshness.weakDate() && !headers.has("ETag");
    return status == 200 && !weak ? Validators.strong(headers) : null;
  }

  public long freshUntil() {
    return bornAt + freshness.lifetime() * SECOND;
  }

  public long ageSeconds(long now) {
    return Math.min(Directives.FOREVER, Math.max(0, now - bornAt) / SECOND);
  }

  public StoredResponse withLength(long known) {
    return new StoredResponse(status, headers, known, version, variant, freshness, bornAt, askedAt);
  }

  public StoredResponse withVersion(long other) {
    return new StoredResponse(status, headers, length, other, variant, freshness, bornAt, askedAt);
  }

  /** The same response on a clock that reads {@code nanos} more. */
  public StoredResponse shifted(long nanos) {
    return new StoredResponse(
        status, headers, length, version, variant, freshness, bornAt + nanos, askedAt + nanos);
  }
}
