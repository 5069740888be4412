package covey.proxy.route;

import covey.cache.http.Credentials;
import covey.cache.message.CachePolicy;
import covey.cache.message.Headers;
import covey.cache.message.KeySuffix;
import covey.proxy.rule.Action;
import covey.proxy.rule.Actions;
import covey.proxy.rule.Cookies;
import covey.proxy.rule.Glob;
import covey.proxy.rule.HeaderEdits;
import covey.proxy.rule.Query;
import covey.proxy.rule.Rule;
import covey.proxy.rule.RuleInput;
import covey.proxy.rule.Template;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the rules have made of a request.
 *
 * @param input what they saw; null if there are none
 * @param rules those that cover it
 * @param target the path and query that the origin is asked
 * @param keyTarget the same as it stands in the key
 * @param headers the fields that the cache and the origin see
 */
public record RuleMatch(
    @Nullable RuleInput input,
    List<Rule> rules,
    Actions actions,
    CachePolicy policy,
    String target,
    String keyTarget,
    Headers headers) {

  static RuleMatch of(RuleInput request, List<Rule> rules, Actions actions, CachePolicy policy) {
    String target = Query.without(request.target(), actions.all(Action.DROP_QUERY));
    target = actions.is(Action.SORT_QUERY) ? Query.sorted(target) : target;
    // An origin may take /static/../account for another page than the rules do.
    boolean bypass =
        policy.bypass()
            || Targets.climbs(request.target())
            || Cookies.has(request.headers(), actions.all(Action.BYPASS_COOKIES));
    Headers headers = withAllowedCookies(request.headers(), actions);
    HeaderEdits edits = actions.get(Action.REQUEST_HEADERS);
    headers = edits == null ? headers : edits.applyForCache(headers, request::valueOf);
    if (!bypass && actions.is(Action.IGNORE_RELOAD)) {
      headers = headers.without("Cache-Control").without("Pragma");
    }
    return new RuleMatch(
        request,
        rules,
        actions,
        bypass ? policy.bypassing() : policy,
        target,
        Query.without(target, actions.all(Action.KEY_IGNORE_QUERY)),
        headers);
  }

  /** A cookie that makes a request bypass the cache is one that the origin needs. */
  private static Headers withAllowedCookies(Headers request, Actions actions) {
    List<Glob> kept = actions.get(Action.KEEP_COOKIES);
    List<Glob> dropped = actions.all(Action.DROP_COOKIES);
    if (kept == null && dropped.isEmpty()) {
      return request;
    }
    return Cookies.only(
        request,
        cookie ->
            Cookies.isNamed(cookie, actions.all(Action.BYPASS_COOKIES))
                || (!Cookies.isNamed(cookie, dropped)
                    && (kept == null
                        || Cookies.isNamed(cookie, kept)
                        || Cookies.isNamed(cookie, actions.all(Action.KEY_COOKIES)))));
  }

  /** Whether the origin may know the client by a field, or by a parameter that the key lacks. */
  public boolean hasCredentials() {
    return Credentials.areIn(headers) || target.length() != keyTarget.length();
  }

  /** The key of the URL, given the one that it has without {@code key-host}. */
  String urlKey(String scheme, String own) {
    String host = actions.get(Action.KEY_HOST);
    return host == null ? own : scheme + "://" + host + keyTarget;
  }

  /**
   * The key of the request, given that of its URL.
   *
   * @param writesSuffixed set for a write that must also invalidate the keys with a suffix
   */
  String key(String urlKey, boolean writesSuffixed) {
    List<String> fields = actions.all(Action.KEY_HEADERS);
    List<Glob> cookies = actions.all(Action.KEY_COOKIES);
    List<Template> parts = actions.all(Action.KEY_PARTS);
    if (input == null
        || (fields.isEmpty() && cookies.isEmpty() && parts.isEmpty() && !writesSuffixed)) {
      return urlKey;
    }
    List<String> values = new ArrayList<>();
    parts.forEach(part -> values.add(part.expand(input::valueOf)));
    for (String name : fields) {
      values.add(headers.has(name) ? name + ": " + headers.joined(name) : name);
    }
    Cookies.of(headers).stream()
        .filter(cookie -> Cookies.has(Headers.of("Cookie", cookie), cookies))
        .sorted(Comparator.comparing(cookie -> cookie.split("=", 2)[0]))
        .forEach(cookie -> values.add("=" + cookie));
    return KeySuffix.append(urlKey, values);
  }
}
