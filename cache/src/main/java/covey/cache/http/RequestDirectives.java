package covey.cache.http;

import covey.cache.message.Headers;

/**
 * What a request asks of a cache (RFC 9111 section 5.2.1). Times are seconds, or -1 if not given.
 *
 * @param authorized whether the request carries credentials for the origin
 */
public record RequestDirectives(
    boolean noCache,
    boolean noStore,
    boolean onlyIfCached,
    boolean authorized,
    long maxAge,
    long minFresh,
    long maxStale,
    long staleIfError) {

  public static final RequestDirectives NONE =
      new RequestDirectives(false, false, false, false, -1, -1, -1, -1);

  public static RequestDirectives of(Headers request) {
    boolean authorized = request.has("Authorization");
    if (!request.has("Cache-Control")) {
      // Old clients say Pragma alone (section 5.4).
      boolean pragma =
          request.has("Pragma")
              && request.list("Pragma").stream().anyMatch("no-cache"::equalsIgnoreCase);
      return pragma || authorized
          ? new RequestDirectives(pragma, false, false, authorized, -1, -1, -1, -1)
          : NONE;
    }
    Directives said = Directives.of(request);
    return new RequestDirectives(
        said.has("no-cache"),
        said.has("no-store"),
        said.has("only-if-cached"),
        authorized,
        said.seconds("max-age"),
        said.seconds("min-fresh"),
        said.hasBare("max-stale") ? Directives.FOREVER : said.seconds("max-stale"),
        said.seconds("stale-if-error"));
  }
}
