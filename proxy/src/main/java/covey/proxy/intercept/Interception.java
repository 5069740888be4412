package covey.proxy.intercept;

import java.io.IOException;
import java.security.GeneralSecurityException;
import java.time.InstantSource;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import org.jspecify.annotations.Nullable;

/** Whose tunnels are opened, and the TLS with which the node stands in for those hosts. */
public final class Interception {
  /** Where a node serves {@link #certificate}. */
  public static final String PATH = "/ca.pem";

  public static final String MEDIA_TYPE = "application/x-pem-file";

  private static final int MOST_CERTIFICATES = 1024;

  /** Most clients resume by a ticket, for which nothing need be kept. */
  private static final int MOST_SESSIONS = 1024;

  /** Stands for the labels that a wildcard covers. */
  private static final String ANY_LABEL = "0-any-0";

  private final HostList hosts;
  private final Authority authority;
  private final InstantSource clock;
  private final LeafCertificates leaves;
  private final SSLContext context;

  /**
   * Makes sure that the authority can vouch for the hosts.
   *
   * @throws IOException with one line that names those for which it cannot
   */
  public Interception(HostList hosts, Authority authority, InstantSource clock) throws IOException {
    List<String> outside =
        hosts.patterns().stream()
            .filter(pattern -> !authority.permits(pattern.replace(HostList.ALL, ANY_LABEL)))
            .toList();
    if (!outside.isEmpty()) {
      throw new IOException(
          "the name constraints of %s do not allow %s; 'covey ca' makes an authority for other hosts"
              .formatted(authority.file(), String.join(", ", outside)));
    }
    this.hosts = hosts;
    this.authority = authority;
    this.clock = clock;
    try {
      leaves = new LeafCertificates(authority, clock, MOST_CERTIFICATES);
      context = SSLContext.getInstance("TLS");
      context.init(new KeyManager[] {leaves}, new TrustManager[0], null);
      context.getServerSessionContext().setSessionCacheSize(MOST_SESSIONS);
    } catch (GeneralSecurityException e) {
      throw new IOException("cannot set up TLS: " + e.getMessage(), e);
    }
  }

  /** Whether the host is listed, and is not one that the authority excludes from a wildcard. */
  public boolean covers(String host) {
    String name = HostList.canonical(host);
    return hosts.covers(name) && authority.permits(name);
  }

  /** Why the authority cannot sign now, in one line; null if it can. */
  public @Nullable String lapse() {
    return authority.lapse(clock.instant());
  }

  /** What an operator should know, one line each. */
  public List<String> cautions() {
    return authority.cautions(clock.instant());
  }

  /** Gets a host's certificate ready, and yields the peer host for an engine that is to show it. */
  public CompletableFuture<String> prepare(String host, Executor minter) {
    String name = HostList.canonical(host);
    return leaves.prepare(name, minter).thenApply(chain -> name);
  }

  public SSLContext context() {
    return context;
  }

  /** For a person. */
  public String describe() {
    List<String> all = hosts.patterns();
    return "intercepting " + (all.size() == 1 ? all.get(0) : all.size() + " hosts");
  }

  /** What clients are to trust, in PEM. */
  public String certificate() {
    return authority.pem();
  }
}
