package covey.redirect.client;

import covey.cache.Digest;
import covey.cluster.group.Member;
import covey.cluster.group.RendezvousHash;
import covey.redirect.client.CoveyClient.Pick;
import java.io.IOException;
import java.net.HttpURLConnection;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.URI;
import java.net.URL;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One GET, through failovers and redirects, until a response begins. */
final class ClientCall {
  private static final int PROXY_REDIRECT = 317;
  private static final Set<Integer> REDIRECTS = Set.of(301, 302, 303, 307, 308);
  private static final String HANDOFF = "covey-handoff";
  private static final int MOST_REDIRECTS = 10;
  private static final int CONNECT_MILLIS = 3_000;
  private static final int SILENCE_MILLIS = 90_000;

  private final Membership membership;
  private final Pick pick;
  private @Nullable String chosen;
  private boolean redirected;

  /** Starts with the chosen proxy, if there is one and it is well. */
  ClientCall(Membership membership, Pick pick, @Nullable String chosen) {
    this.membership = membership;
    this.pick = pick;
    this.chosen = chosen;
  }

  Download get(URI first) throws IOException {
    ProxyList list = membership.current();
    URI url = Urls.checked(first, list.forward());
    for (int redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
      HttpURLConnection answer = askAny(list, url);
      Optional<URI> next = onward(list, url, answer);
      if (next.isEmpty()) {
        return new Download(answer, url, membership, pick, Objects.requireNonNull(chosen));
      }
      answer.disconnect();
      url = next.get();
    }
    throw new IOException(first + " redirects more than " + MOST_REDIRECTS + " times");
  }

  /** A reverse group can only follow a redirect within the site, or its own hand-off. */
  private Optional<URI> onward(ProxyList list, URI url, HttpURLConnection answer)
      throws IOException {
    String location = answer.getHeaderField("Location");
    if (location == null || !REDIRECTS.contains(answer.getResponseCode())) {
      return Optional.empty();
    }
    Optional<URI> next = Urls.redirect(url, location, list.forward());
    if (list.forward()) {
      return next;
    }
    String handedOff = url + (url.getRawQuery() == null ? "?" : "&") + HANDOFF;
    if (location.endsWith(Urls.target(URI.create(handedOff)))) {
      // The holder may be new to the list, but any node serves a request with this mark.
      chosen = list.proxyAt(location).orElse(chosen);
      return Optional.of(URI.create(handedOff));
    }
    return next.filter(there -> Objects.equals(there.getRawAuthority(), url.getRawAuthority()));
  }

  private HttpURLConnection askAny(ProxyList list, URI url) throws IOException {
    Set<String> tried = new HashSet<>();
    IOException last = null;
    for (int round = 0; round < 2; round++) {
      ProxyList known = round == 0 ? list : membership.renew();
      for (String proxy : inOrder(known, url)) {
        if (tried.add(proxy)) {
          try {
            HttpURLConnection answer = ask(known, proxy, url);
            chosen = proxy;
            return answer;
          } catch (IOException e) {
            last = new IOException(proxy + ": " + e.getMessage(), e);
            membership.failed(proxy);
          }
        }
      }
    }
    String cause = Objects.requireNonNull(last).getMessage();
    throw new IOException("no proxy served " + url + "; the last was " + cause, last);
  }

  private List<String> inOrder(ProxyList list, URI url) {
    List<Member> proxies = new ArrayList<>(list.proxies());
    if (pick == Pick.HASH) {
      proxies = new RendezvousHash(proxies).ranking(Digest.of(url.toString()));
    } else {
      Collections.shuffle(proxies, ThreadLocalRandom.current());
    }
    // Suspects are judged once: the order must hold still while other threads report failures.
    Map<Boolean, List<String>> bySuspicion =
        proxies.stream()
            .map(Member::url)
            .sorted(Comparator.comparing(proxy -> !proxy.equals(chosen)))
            .collect(Collectors.partitioningBy(membership::isSuspect));
    return Stream.of(false, true)
        .flatMap(suspect -> bySuspicion.getOrDefault(suspect, List.of()).stream())
        .toList();
  }

  /** If the holder is a stranger or fails, the proxy that named it is asked to serve after all. */
  private HttpURLConnection ask(ProxyList list, String proxy, URI url) throws IOException {
    HttpURLConnection answer = send(proxy, url, redirected ? "followed" : "accept");
    if (redirected || Urls.isSecure(url) || answer.getResponseCode() != PROXY_REDIRECT) {
      return answer;
    }
    redirected = true;
    Optional<String> holder =
        Optional.ofNullable(answer.getHeaderField("Location"))
            .flatMap(list::proxyAt)
            .filter(member -> !membership.isSuspect(member));
    answer.getInputStream().close();
    if (holder.isPresent()) {
      try {
        return send(holder.get(), url, "followed");
      } catch (IOException e) {
        membership.failed(holder.get());
      }
    }
    return send(proxy, url, "followed");
  }

  private static HttpURLConnection send(String proxy, URI url, String redirect) throws IOException {
    HttpURLConnection connection = open(proxy, url);
    connection.setConnectTimeout(CONNECT_MILLIS);
    connection.setReadTimeout(SILENCE_MILLIS);
    connection.setInstanceFollowRedirects(false);
    connection.setRequestProperty("Accept", "*/*");
    if (!Urls.isSecure(url)) { // In a tunnel, only the origin would read it.
      connection.setRequestProperty("Proxy-Redirect", redirect);
    }
    try {
      if (connection.getResponseCode() < 0) {
        throw new IOException("its answer is not HTTP");
      }
      return connection;
    } catch (IOException e) {
      connection.disconnect();
      throw e;
    }
  }

  private static HttpURLConnection open(String proxy, URI url) throws IOException {
    URL node = new URL(proxy);
    if (!url.isAbsolute()) {
      URL there = new URL(node.getProtocol(), node.getHost(), node.getPort(), url.toString());
      return (HttpURLConnection) there.openConnection(Proxy.NO_PROXY);
    }
    if (node.getProtocol().equals("https")) {
      throw new IOException("a node behind TLS can only be asked for a path");
    }
    int port = node.getPort() < 0 ? node.getDefaultPort() : node.getPort();
    InetSocketAddress address = InetSocketAddress.createUnresolved(node.getHost(), port);
    return (HttpURLConnection) url.toURL().openConnection(new Proxy(Proxy.Type.HTTP, address));
  }
}
