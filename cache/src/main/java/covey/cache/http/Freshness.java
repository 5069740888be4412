package covey.cache.http;

import covey.cache.message.ForwardReason;
import org.jspecify.annotations.Nullable;

/**
 * The terms on which a response may be reused, worked out once when it arrives. Times are seconds.
 *
 * @param refusal why the response may not be stored or shared; null if it may
 * @param staleWhileRevalidate -1 if not given
 * @param staleIfError -1 if not given
 * @param alwaysValidate {@code no-cache}
 * @param neverStale {@code must-revalidate}, or a directive that implies it
 * @param openToAuthorized whether it may answer a request with credentials (RFC 9111 section 3.5)
 * @param weakDate whether {@code Last-Modified} was too recent to name the body when that arrived.
 *     The later {@code Date} of a validation does not make it strong.
 */
public record Freshness(
    @Nullable ForwardReason refusal,
    long lifetime,
    long staleWhileRevalidate,
    long staleIfError,
    boolean alwaysValidate,
    boolean neverStale,
    boolean immutable,
    boolean openToAuthorized,
    boolean weakDate) {

  public static Freshness refused(ForwardReason why) {
    return new Freshness(why, 0, -1, -1, true, true, false, false, false);
  }

  /** The same terms with another lifetime, as an operator or a purge sets it. */
  public Freshness revised(long seconds, boolean mustValidate) {
    return new Freshness(
        refusal,
        seconds,
        staleWhileRevalidate,
        staleIfError,
        alwaysValidate || mustValidate,
        neverStale,
        immutable,
        openToAuthorized,
        weakDate);
  }

  /** Whether every use needs the origin's word, so that waiting on another's fetch is useless. */
  public boolean isNeverFresh() {
    return alwaysValidate || (lifetime == 0 && (neverStale || staleWhileRevalidate <= 0));
  }

  Freshness withWeakDate() {
    return new Freshness(
        refusal,
        lifetime,
        staleWhileRevalidate,
        staleIfError,
        alwaysValidate,
        neverStale,
        immutable,
        openToAuthorized,
        true);
  }
}
