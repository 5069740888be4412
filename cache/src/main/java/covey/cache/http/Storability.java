package covey.cache.http;

import covey.cache.message.ForwardReason;
import covey.cache.message.Headers;
import covey.cache.message.Request;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Decides whether a response may be stored, and for how long it is fresh (RFC 9111 3 and 4.2). */
final class Storability {
  private static final Set<Integer> HEURISTIC =
      Set.of(200, 203, 204, 300, 301, 308, 404, 405, 410, 414, 501);

  /** Statuses that answer one request's conditions or range, and those that RFC 6585 bars. */
  private static final Set<Integer> NEVER = Set.of(206, 304, 407, 412, 416, 428, 429, 431, 511);

  /** Fields without which a stored response would be misread, or reused on other terms. */
  private static final Set<String> ESSENTIAL =
      Headers.names(
          "Cache-Control",
          "CDN-Cache-Control",
          "Expires",
          "Vary",
          "Content-Encoding",
          "Content-Type");

  private static final long LONGEST_HEURISTIC_SECONDS = 24 * 3600;
  private static final int MOST_TAGS = 1000;

  private final Request request;
  private final int status;
  private final Headers headers;
  private final Directives said;
  private final boolean targeted;

  Storability(Request request, int status, Headers headers) {
    Directives forGateways = request.rules().gateway() ? Directives.targeted(headers) : null;
    this.request = request;
    this.status = status;
    this.headers = headers;
    this.targeted = forGateways != null;
    this.said = forGateways != null ? forGateways : Directives.of(headers);
  }

  Freshness freshness(long nowSeconds) {
    ForwardReason forbidden = forbidden();
    if (forbidden != null) {
      return Freshness.refused(forbidden);
    }
    long lifetime = statedLifetime(nowSeconds);
    boolean guessed = lifetime == Directives.ABSENT;
    if (guessed) {
      if (!HEURISTIC.contains(status) && !said.has("public")) {
        return Freshness.refused(ForwardReason.STATUS);
      }
      // A page that sets a cookie and says nothing of caching was probably made for one person.
      if (headers.has("Set-Cookie") && !said.has("public") && !request.rules().shareCookies()) {
        return Freshness.refused(ForwardReason.SET_COOKIE);
      }
      lifetime = guessedLifetime(nowSeconds);
    }
    boolean neverStale =
        said.has("must-revalidate") || said.has("proxy-revalidate") || said.has("s-maxage");
    lifetime = bounded(lifetime, neverStale);
    long whileRevalidating = said.seconds("stale-while-revalidate");
    long ifError = said.seconds("stale-if-error");
    // Nobody ever said that this page suits a second client, so only the origin can vouch for it.
    boolean unvouched = guessed && lifetime == 0 && whileRevalidating <= 0 && ifError <= 0;
    Freshness freshness =
        new Freshness(
            null,
            lifetime,
            whileRevalidating,
            ifError,
            coversAll("no-cache"),
            neverStale || unvouched,
            said.has("immutable"),
            isOpenToAuthorized(),
            /* weakDate= */ false);
    boolean mayGoStale = !neverStale && (whileRevalidating > 0 || ifError > 0);
    boolean needsValidator = freshness.alwaysValidate() || (lifetime == 0 && !mayGoStale);
    boolean ofNoUse = needsValidator && !Validators.any(headers);
    return ofNoUse ? Freshness.refused(ForwardReason.NO_LIFETIME) : freshness;
  }

  /** Whether a field is for the client whose request was answered, and for no other. */
  Predicate<String> personalFields() {
    List<String> named = new ArrayList<>(said.fields("private"));
    named.addAll(said.fields("no-cache"));
    named.removeIf(ESSENTIAL::contains); // Then each use is validated: see coversAll.
    named.add("Authentication-Info");
    if (!request.rules().shareCookies()) {
      named.add("Set-Cookie");
    }
    return Headers.names(named.toArray(String[]::new))::contains;
  }

  /** Whether {@code private} or {@code no-cache} names no field, or one that cannot be left out. */
  private boolean coversAll(String directive) {
    return said.hasBare(directive) || said.fields(directive).stream().anyMatch(ESSENTIAL::contains);
  }

  boolean statesLifetime(long nowSeconds) {
    return statedLifetime(nowSeconds) != Directives.ABSENT;
  }

  private @Nullable ForwardReason forbidden() {
    boolean mustUnderstand = said.has("must-understand");
    if (status < 200 || NEVER.contains(status) || (mustUnderstand && !isDefined(status))) {
      return ForwardReason.STATUS;
    }
    if (said.has("no-store") && !mustUnderstand) {
      return ForwardReason.NO_STORE;
    }
    if (coversAll("private")) {
      return ForwardReason.PRIVATE;
    }
    if (request.headers().has("Authorization") && !isOpenToAuthorized()) {
      return ForwardReason.AUTHORIZATION;
    }
    // A name that cannot be read might stand for any field.
    if (headers.list("Vary").stream()
        .anyMatch(name -> name.equals("*") || !Directives.isToken(name))) {
      return ForwardReason.VARY_ALL;
    }
    // Keeping only some of them would let the response outlive a purge of another.
    if (Tags.of(headers).size() > MOST_TAGS) {
      return ForwardReason.TOO_MANY_TAGS;
    }
    return RequestDirectives.of(request.headers()).noStore() ? ForwardReason.REQUEST : null;
  }

  private boolean isOpenToAuthorized() {
    return said.has("public") || said.has("s-maxage") || said.has("must-revalidate");
  }

  /** Whether RFC 9110 defines the status. */
  private static boolean isDefined(int status) {
    return status <= 206
        || (status >= 300 && status <= 308 && status != 306)
        || (status >= 400 && status <= 417)
        || status == 421
        || status == 422
        || status == 426
        || (status >= 500 && status <= 505);
  }

  private long statedLifetime(long nowSeconds) {
    if (said.has("s-maxage") || said.has("max-age")) {
      return said.seconds(said.has("s-maxage") ? "s-maxage" : "max-age");
    }
    if (targeted || !headers.has("Expires")) {
      return Directives.ABSENT;
    }
    long expires = HttpDate.parse(headers.joined("Expires"));
    return expires == HttpDate.INVALID ? 0 : Math.max(0, expires - date(nowSeconds));
  }

  /** The operator's default, or a tenth of the time since the last change (section 4.2.2). */
  private long guessedLifetime(long nowSeconds) {
    Duration configured = request.rules().defaultLifetime();
    if (configured != null && status < 400) {
      return configured.toSeconds();
    }
    long modified = HttpDate.parse(headers.first("Last-Modified"));
    return modified == HttpDate.INVALID
        ? 0
        : Math.max(0, Math.min(LONGEST_HEURISTIC_SECONDS, (date(nowSeconds) - modified) / 10));
  }

  private long bounded(long lifetime, boolean neverStale) {
    Duration least = request.rules().leastLifetime();
    Duration greatest = request.rules().greatestLifetime();
    long seconds = lifetime;
    if (least != null && !neverStale && status < 400) {
      seconds = Math.max(seconds, least.toSeconds());
    }
    if (greatest != null) {
      seconds = Math.min(seconds, greatest.toSeconds());
    }
    return Math.min(seconds, Directives.FOREVER);
  }

  private long date(long nowSeconds) {
    long date = HttpDate.parse(headers.first("Date"));
    return date == HttpDate.INVALID ? nowSeconds : date;
  }
}
