package covey.proxy.route;

import covey.cache.message.CachePolicy;
import covey.cache.message.Headers;
import java.time.Duration;
import java.util.List;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * The operator's say about some URLs. A null leaves a matter as earlier rules had it.
 *
 * @param hosts in lower case; empty for all
 * @param paths empty for all
 * @param ignoreReload remove the client's {@code Cache-Control} and {@code Pragma}
 * @param dropQuery the names of query parameters that neither the key nor the origin gets
 * @param bypassCookies the names of cookies with which a request passes the cache by
 */
public record Rule(
    List<Glob> hosts,
    List<Glob> paths,
    @Nullable Boolean bypass,
    @Nullable Boolean shareCookies,
    @Nullable Boolean ignoreReload,
    @Nullable Duration defaultLifetime,
    @Nullable Duration leastLifetime,
    @Nullable Duration greatestLifetime,
    @Nullable Duration staleIfUnreachable,
    List<Glob> dropQuery,
    List<Glob> bypassCookies) {

  boolean covers(String host, String path) {
    return (hosts.isEmpty() || Glob.anyMatches(hosts, host))
        && (paths.isEmpty() || Glob.anyMatches(paths, path));
  }

  CachePolicy over(CachePolicy earlier) {
    return new CachePolicy(
        bypass == null ? earlier.bypass() : bypass,
        earlier.gateway(),
        shareCookies == null ? earlier.shareCookies() : shareCookies,
        defaultLifetime == null ? earlier.defaultLifetime() : defaultLifetime,
        leastLifetime == null ? earlier.leastLifetime() : leastLifetime,
        greatestLifetime == null ? earlier.greatestLifetime() : greatestLifetime,
        staleIfUnreachable == null ? earlier.staleIfUnreachable() : staleIfUnreachable);
  }

  String withoutDropped(String target) {
    int query = dropQuery.isEmpty() ? -1 : target.indexOf('?');
    if (query < 0) {
      return target;
    }
    StringJoiner kept = new StringJoiner("&", "?", "").setEmptyValue("");
    for (String parameter : target.substring(query + 1).split("&", -1)) {
      if (!Glob.anyMatches(dropQuery, nameOf(parameter))) {
        kept.add(parameter);
      }
    }
    return target.substring(0, query) + kept;
  }

  boolean findsCookieIn(Headers headers) {
    String cookies = bypassCookies.isEmpty() ? null : headers.joined("Cookie");
    if (cookies != null) {
      for (String cookie : cookies.replace(',', ';').split(";", -1)) {
        if (Glob.anyMatches(bypassCookies, nameOf(cookie).strip())) {
          return true;
        }
      }
    }
    return false;
  }

  private static String nameOf(String pair) {
    int equals = pair.indexOf('=');
    return equals < 0 ? pair : pair.substring(0, equals);
  }
}
