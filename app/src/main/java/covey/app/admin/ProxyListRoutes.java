package covey.app.admin;

import covey.cluster.group.Member;
import covey.proxy.intercept.Interception;
import covey.redirect.pac.PacScript;
import covey.redirect.pac.Proxies;
import java.util.List;
import java.util.stream.Collectors;
import org.eclipse.jetty.http.HttpStatus;

/** Tells browsers, edges and clients which proxies there are, and whom to trust in them. */
final class ProxyListRoutes {
  /** The body of {@code GET /api/proxies}. */
  record Listing(String group, String mode, List<Listed> proxies) {}

  /** One proxy, with its capacity in bytes. */
  record Listed(String name, String url, String admin, long capacity) {}

  private ProxyListRoutes() {}

  static List<Endpoint<Call>> endpoints() {
    return List.of(
        Endpoint.get("/proxy.pac", ProxyListRoutes::script),
        Endpoint.get("/wpad.dat", ProxyListRoutes::script),
        Endpoint.get("/proxies.txt", ProxyListRoutes::text),
        Endpoint.get("/api/proxies", ProxyListRoutes::json),
        Endpoint.get(Interception.PATH, ProxyListRoutes::authority));
  }

  private static AdminResponse script(ReadyNode node) {
    if (!node.forward()) {
      return AdminResponse.text(
          HttpStatus.NOT_FOUND_404, "These are reverse proxies, which take no PAC script.");
    }
    List<Member> proxies = proxies(node);
    return proxies.isEmpty()
        ? AdminResponse.text(HttpStatus.SERVICE_UNAVAILABLE_503, "no member serves clients")
        : new AdminResponse(HttpStatus.OK_200, PacScript.MEDIA_TYPE, PacScript.of(proxies));
  }

  private static AdminResponse text(ReadyNode node) {
    String lines =
        proxies(node).stream().map(proxy -> proxy.url() + "\n").collect(Collectors.joining());
    return new AdminResponse(HttpStatus.OK_200, "text/plain; charset=utf-8", lines);
  }

  private static AdminResponse json(ReadyNode node) {
    List<Listed> proxies =
        proxies(node).stream()
            .map(p -> new Listed(p.name(), p.url(), p.adminUrl(), p.capacity().bytes()))
            .toList();
    return AdminResponse.json(
        new Listing(node.group(), node.forward() ? "forward" : "reverse", proxies));
  }

  private static AdminResponse authority(ReadyNode node) {
    return node.interception()
        .get()
        .map(in -> new AdminResponse(HttpStatus.OK_200, Interception.MEDIA_TYPE, in.certificate()))
        .orElseGet(
            () -> AdminResponse.text(HttpStatus.NOT_FOUND_404, "This node has no intercept-cert."));
  }

  private static List<Member> proxies(ReadyNode node) {
    return Proxies.among(node.cache().members());
  }
}
