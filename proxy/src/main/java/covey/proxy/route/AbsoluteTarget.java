package covey.proxy.route;

/**
 * A request target that is a whole URL (RFC 9112 section 3.2.2), split but not decoded.
 *
 * @param rest the path, which starts with a slash, and the query
 * @param isBare whether the URL ended with its authority
 */
record AbsoluteTarget(Origin origin, String rest, boolean isBare) {
  static AbsoluteTarget parse(String target) throws ProxyError {
    int schemeEnd = target.indexOf("://");
    if (schemeEnd < 0) {
      throw new ProxyError(400, "The request target is neither a path nor a URL.");
    }
    int start = schemeEnd + "://".length();
    int end = start;
    while (end < target.length() && target.charAt(end) != '/' && target.charAt(end) != '?') {
      end++;
    }
    String rest = target.substring(end);
    return new AbsoluteTarget(
        Origin.of(target.substring(0, schemeEnd), target.substring(start, end)),
        rest.startsWith("/") ? rest : "/" + rest,
        rest.isEmpty());
  }

  /** OPTIONS without a path or a query asks about the whole server (RFC 9112 section 3.2.4). */
  String forOrigin(String method) {
    return isBare && method.equals("OPTIONS") ? "*" : rest;
  }
}
