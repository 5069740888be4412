package covey.cache.http;

import covey.cache.message.CachePolicy;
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
          "Surrogate-Control",
          "X-Accel-Expires",
          "Expires",
          "Vary",
          "Content-Encoding",
          "Content-Type");

  private static final long LONGEST_HEURISTIC_SECONDS = 24 * 3600;

  private final Request request;
  private final int status;
  private final Headers headers;
  private final Directives said;
  private final boolean targeted;
  private final @Nullable Duration forced;

  /** Whether a lifetime for surrogates takes the place of what the other fields allow. */
  private final boolean bySurrogate;

  Storability(Request request, int status, Headers headers) {
    Directives forGateways = request.rules().gateway() ? Directives.targeted(headers) : null;
    this.request = request;
    this.status = status;
    this.headers = headers;
    this.targeted = forGateways != null;
    this.said = forGateways != null ? forGateways : Directives.of(headers);
    this.forced = forcedLifetime(request.rules().lifetimes());
    this.bySurrogate = forced == null && obeysSurrogateLifetime();
  }

  /** What {@code CDN-Cache-Control} forbids, it forbids to this very kind of cache. */
  private boolean obeysSurrogateLifetime() {
    return request.rules().gateway()
        && request.rules().lifetimes().surrogate()
        && SurrogateDirectives.lifetime(headers, 0) != Directives.ABSENT
        && !(targeted && (said.has("no-store") || coversAll("private") || coversAll("no-cache")))
        && !isAnswerToCredentials();
  }

  private boolean overrulesCacheControl() {
    return forced != null || bySurrogate;
  }

  static boolean mayStore(int status) {
    return status >= 200 && !NEVER.contains(status);
  }

  /** Whether the lifetime is the operator's, and so counts from the fetch. */
  boolean isForced() {
    return forced != null;
  }

  /** Beside a forced lifetime, those by status are forced too. */
  private @Nullable Duration forcedLifetime(CachePolicy.Lifetimes rules) {
    if (rules.forced() == null) {
      return null;
    }
    if (status / 100 == 2) {
      return isAnswerToCredentials() ? null : rules.forced();
    }
    return Credentials.areIn(request.headers()) ? null : rules.byStatus().get(status);
  }

  /** A cookie may be a mere tracker, so it counts only if the origin calls its answer personal. */
  private boolean isAnswerToCredentials() {
    if (said.has("no-store") || coversAll("private")) {
      return Credentials.areIn(request.headers());
    }
    return Credentials.hasToken(request.headers());
  }

  Freshness freshness(long nowSeconds) {
    ForwardReason forbidden = forbidden();
    if (forbidden != null) {
      return Freshness.refused(forbidden);
    }
    if (forced != null) {
      return terms(capped(forced.toSeconds()), false, false, false);
    }
    long lifetime = statedLifetime(nowSeconds);
    Duration forStatus = request.rules().lifetimes().byStatus().get(status);
    boolean guessed = lifetime == Directives.ABSENT;
    if (guessed) {
      if (!HEURISTIC.contains(status) && !said.has("public") && forStatus == null) {
        return Freshness.refused(ForwardReason.STATUS);
      }
      // A page that sets a cookie and says nothing of caching was probably made for one person.
      boolean vouchedFor =
          said.has("public")
              || (forStatus != null && status >= 400 && !Credentials.areIn(request.headers()));
      if (headers.has("Set-Cookie") && !vouchedFor && !request.rules().shareCookies()) {
        return Freshness.refused(ForwardReason.SET_COOKIE);
      }
      lifetime = forStatus == null ? guessedLifetime(nowSeconds) : forStatus.toSeconds();
    }
    boolean mustRevalidate =
        !bySurrogate && (said.has("must-revalidate") || said.has("proxy-revalidate"));
    Duration least = request.rules().lifetimes().least();
    if (least != null && !mustRevalidate && !hasSharedMaxAge() && status < 400) {
      lifetime = Math.max(lifetime, least.toSeconds());
    }
    return terms(capped(lifetime), guessed, !bySurrogate && coversAll("no-cache"), mustRevalidate);
  }

  private boolean hasSharedMaxAge() {
    return !overrulesCacheControl() && said.has("s-maxage");
  }

  private Freshness terms(
      long lifetime, boolean guessed, boolean alwaysValidate, boolean mustRevalidate) {
    // Nobody has said that a page without a lifetime suits a second client. No rule does so for a
    // personal one.
    CachePolicy.Staleness asked = request.rules().staleness();
    boolean personal = lifetime == 0 && forced == null && Credentials.areIn(request.headers());
    CachePolicy.Staleness rules = personal ? CachePolicy.Staleness.DEFAULT : asked;
    // s-maxage forbids stale answers (section 5.2.2.10), except those that a rule asks for.
    boolean sharedMaxAge = hasSharedMaxAge();
    boolean overruled =
        sharedMaxAge && (rules.ifError() != null || rules.whileRevalidating() != null);
    boolean neverStale = mustRevalidate || (sharedMaxAge && !overruled);

    long whileRevalidating =
        allowance(rules.whileRevalidating(), "stale-while-revalidate", overruled);
    long ifError = allowance(rules.ifError(), "stale-if-error", overruled);

    boolean undeclared = (guessed && lifetime == 0) || (personal && asked.ifError() != null);
    boolean unvouched = undeclared && whileRevalidating <= 0 && ifError <= 0;
    boolean mayGoStale = !neverStale && (whileRevalidating > 0 || ifError > 0);
    boolean needsValidator = alwaysValidate || (lifetime == 0 && !mayGoStale);
    if (needsValidator && !Validators.any(headers)) {
      return Freshness.refused(ForwardReason.NO_LIFETIME);
    }
    return new Freshness(
        null,
        lifetime,
        whileRevalidating,
        ifError,
        alwaysValidate,
        neverStale || unvouched,
        said.has("immutable"),
        isOpenToAuthorized(),
        /* weakDate= */ false);
  }

  private long allowance(@Nullable Duration rule, String directive, boolean overruled) {
    if (rule != null) {
      return rule.toSeconds();
    }
    return overruled ? Math.max(0, said.seconds(directive)) : said.seconds(directive);
  }

  /** Whether a field is for the client whose request was answered, and for no other. */
  Predicate<String> personalFields() {
    List<String> named = new ArrayList<>(said.fields("private"));
    named.addAll(said.fields("no-cache"));
    named.removeIf(ESSENTIAL::contains); // Then each use is validated: see coversAll.
    named.removeIf(Tags::isField); // The copy would outlive a purge of them.
    named.add("Authentication-Info");
    if (!request.rules().shareCookies() || forced != null) {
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
    if (!mayStore(status) || (mustUnderstand && !isDefined(status))) {
      return ForwardReason.STATUS;
    }
    if (request.rules().gateway() && SurrogateDirectives.forbidStoring(headers)) {
      return ForwardReason.NO_STORE;
    }
    if (!overrulesCacheControl() && said.has("no-store") && !mustUnderstand) {
      return ForwardReason.NO_STORE;
    }
    if (!overrulesCacheControl() && coversAll("private")) {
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
    if (Tags.areTooMany(headers)) {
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
    if (bySurrogate) {
      return SurrogateDirectives.lifetime(headers, date(nowSeconds));
    }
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
    Duration configured = request.rules().lifetimes().fallback();
    if (configured != null && status < 400) {
      return configured.toSeconds();
    }
    long modified = HttpDate.parse(headers.first("Last-Modified"));
    return modified == HttpDate.INVALID
        ? 0
        : Math.max(0, Math.min(LONGEST_HEURISTIC_SECONDS, (date(nowSeconds) - modified) / 10));
  }

  private long capped(long lifetime) {
    Duration greatest = request.rules().lifetimes().greatest();
    return Math.min(lifetime, greatest == null ? Directives.FOREVER : greatest.toSeconds());
  }

  private long date(long nowSeconds) {
    long date = HttpDate.parse(headers.first("Date"));
    return date == HttpDate.INVALID ? nowSeconds : date;
  }
}
