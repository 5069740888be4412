package covey.cache.http;

import covey.cache.message.Headers;
import covey.cache.message.Request;
import covey.cache.message.Response;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Predicate;

/**
 * The circumstances in which an origin's response arrived. Turns the response into a {@link
 * StoredResponse}.
 *
 * @param askedAt when the request went out, on the monotonic clock
 * @param receivedAt when the response came, on the same clock
 * @param epochSeconds the time of day when it came
 */
public record ResponseTiming(Request request, long askedAt, long receivedAt, long epochSeconds) {
  /** Fields that belong to the stored bytes, which no later response changes (section 3.2). */
  private static final Set<String> OF_THE_BYTES =
      Headers.names(
          "ETag",
          "Content-Encoding",
          "Content-Length",
          "Content-Range",
          "Content-MD5",
          "Content-Digest");

  /**
   * A response split by who may see it.
   *
   * @param personal fields for the client whose request was answered, and for no other
   */
  public record Split(StoredResponse head, Headers personal) {}

  /** Whether any response with this status may be stored. */
  public static boolean mayStore(int status) {
    return Storability.mayStore(status);
  }

  /** Adds the {@code Date} that a forwarded response must have (RFC 9110 section 6.6.1). */
  public Headers dated(Headers response) {
    return response.has("Date") ? response : response.with("Date", HttpDate.format(epochSeconds));
  }

  /** Reads a response whose body is a new version. */
  public Split read(int status, Headers response, long length, long version) {
    return read(status, dated(response), length, version, false);
  }

  private Split read(int status, Headers headers, long length, long version, boolean weakDate) {
    Storability storability = new Storability(request, status, headers);
    Freshness stated = storability.freshness(epochSeconds);
    Freshness freshness = weakDate ? stated.withWeakDate() : stated;
    if (freshness.refusal() != null) {
      return new Split(
          new StoredResponse(
              status, headers, length, version, Variant.ANY, freshness, askedAt, askedAt),
          Headers.EMPTY);
    }
    Predicate<String> personal = storability.personalFields();
    Variant variant = Variant.of(headers, SelectingHeaders.of(request.headers()));
    Headers shared = headers.only(personal.negate());
    long bornAt = storability.isForced() ? receivedAt : bornAt(headers);
    return new Split(
        new StoredResponse(status, shared, length, version, variant, freshness, bornAt, askedAt),
        headers.only(personal));
  }

  /** Updates a stored head with the fields of a 304, a 206 or an answer to HEAD (section 3.2). */
  public Split refresh(StoredResponse stored, Headers response) {
    Headers update = dated(response).only(name -> !OF_THE_BYTES.contains(name));
    Headers kept = stored.headers().without("Age").only(name -> !update.has(name));
    boolean weakDate = Validators.strongDate(stored) == null;
    Headers merged = keepingVary(stored.headers(), kept.plus(update));
    return read(stored.status(), merged, stored.length(), stored.version(), weakDate);
  }

  /** The body was chosen by the fields that its own {@code Vary} named, so none is taken away. */
  private static Headers keepingVary(Headers stored, Headers merged) {
    Set<String> named = Variant.namedBy(merged);
    List<String> all = new ArrayList<>(merged.list("Vary"));
    boolean restored =
        all.addAll(
            stored.list("Vary").stream()
                .filter(name -> !named.contains(name.toLowerCase(Locale.ROOT)))
                .toList());
    return restored ? merged.with("Vary", String.join(", ", all)) : merged;
  }

  /**
   * The freshness that a stored response's own fields give it, whatever a purge has done to them.
   */
  public Freshness freshnessOf(StoredResponse stored) {
    return new Storability(request, stored.status(), stored.headers()).freshness(epochSeconds);
  }

  /** Whether a response has a lifetime of its own, rather than a guessed one. */
  public boolean statesLifetime(Response response) {
    return new Storability(request, response.status(), response.headers())
        .statesLifetime(epochSeconds);
  }

  /** Section 4.2.3: the greater of the apparent age and the corrected {@code Age}. */
  private long bornAt(Headers headers) {
    long date = HttpDate.parse(headers.first("Date"));
    long apparent =
        date == HttpDate.INVALID
            ? 0
            : Math.max(0, Math.min(Directives.FOREVER, epochSeconds - date));
    long corrected = age(headers) * StoredResponse.SECOND + (receivedAt - askedAt);
    return receivedAt - Math.max(apparent * StoredResponse.SECOND, corrected);
  }

  /** Section 5.1: the first value counts, and one that is not a whole number is ignored. */
  private static long age(Headers headers) {
    List<String> values = headers.list("Age");
    return values.isEmpty() ? 0 : Math.max(0, Directives.digits(values.get(0).split(";", -1)[0]));
  }
}
