package covey.proxy.route;

/** Decides, without any I/O, what the origin of a request is and what it is asked. */
public interface Router {
  /** Takes the request target as the client sent it, one character for each byte. */
  Route route(String method, String target) throws Refusal;
}
