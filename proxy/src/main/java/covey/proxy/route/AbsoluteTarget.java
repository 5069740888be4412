package covey.proxy.route;

/** A request target that is a whole URL (RFC 9112 section 3.2.2), split but not decoded. */
record AbsoluteTarget(Origin origin, String rest) {
  static AbsoluteTarget parse(String target) throws Refusal {
    int schemeEnd = target.indexOf("://");
    if (schemeEnd < 0) {
      throw new Refusal(400, "The request target is neither a path nor a URL.");
    }
    int start = schemeEnd + "://".length();
    int end = start;
    while (end < target.length() && target.charAt(end) != '/' && target.charAt(end) != '?') {
      end++;
    }
    String rest = target.substring(end);
    return new AbsoluteTarget(
        Origin.of(target.substring(0, schemeEnd), target.substring(start, end)),
        rest.startsWith("/") ? rest : "/" + rest);
  }
}
