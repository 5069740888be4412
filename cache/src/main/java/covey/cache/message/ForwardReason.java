package covey.cache.message;

import java.util.Locale;

/** Why a request went past this node's store, or why its response was not kept. */
public enum ForwardReason {
  URI_MISS("uri-miss"),
  VARY_MISS("vary-miss"),
  STALE("stale"),
  PARTIAL("partial"),
  METHOD("method"),
  REQUEST("request"),
  BYPASS("bypass"),
  NO_STORE("miss"),
  PRIVATE("miss"),
  AUTHORIZATION("miss"),
  STATUS("miss"),
  VARY_ALL("miss"),
  NO_LIFETIME("miss"),
  SET_COOKIE("miss"),
  BUSY("miss"),
  TOO_MANY_TAGS("miss");

  private final String forward;

  ForwardReason(String forward) {
    this.forward = forward;
  }

  /** The nearest {@code fwd} value of RFC 9211. */
  public String forward() {
    return forward;
  }

  /** The name used in headers, logs and metrics. */
  public String label() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
