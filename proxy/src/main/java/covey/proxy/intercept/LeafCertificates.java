package covey.proxy.intercept;

import covey.proxy.tls.ServerKeyManager;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.Principal;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import javax.net.ssl.SSLEngine;
import org.jspecify.annotations.Nullable;

/**
 * The certificates of the hosts that were last asked for. They share one key, which never leaves
 * memory. A handshake is shown the one for the host that its engine was made for, whichever name
 * the client sends.
 */
final class LeafCertificates extends ServerKeyManager {
  private static final Duration RENEWED_AFTER = Duration.ofDays(1);

  private final Authority authority;
  private final InstantSource clock;
  private final int capacity;
  private final KeyPair key;
  private final Map<String, Leaf> byHost = new LinkedHashMap<>(16, 0.75f, /* accessOrder= */ true);

  private record Leaf(Instant minted, CompletableFuture<List<X509Certificate>> chain) {
    boolean serves(Instant now) {
      return Duration.between(minted, now).abs().compareTo(RENEWED_AFTER) < 0
          && !chain.isCompletedExceptionally();
    }
  }

  LeafCertificates(Authority authority, InstantSource clock, int capacity)
      throws GeneralSecurityException {
    this.authority = authority;
    this.clock = clock;
    this.capacity = capacity;
    this.key = X509.newKey();
  }

  /** Yields a host's chain, minted once for all who ask. Call it just before each handshake. */
  synchronized CompletableFuture<List<X509Certificate>> prepare(String host, Executor minter) {
    Instant now = clock.instant();
    Leaf leaf = byHost.get(host);
    if (leaf == null || !leaf.serves(now)) {
      leaf = new Leaf(now, CompletableFuture.supplyAsync(() -> mint(host, now), minter));
      byHost.put(host, leaf);
      if (byHost.size() > capacity) {
        byHost.remove(byHost.keySet().iterator().next());
      }
    }
    return leaf.chain();
  }

  private List<X509Certificate> mint(String host, Instant now) {
    try {
      return authority.issue(host, key.getPublic(), now);
    } catch (GeneralSecurityException | IOException e) {
      throw new CompletionException(e);
    }
  }

  private synchronized @Nullable List<X509Certificate> ready(String host) {
    Leaf leaf = byHost.get(host);
    return leaf == null || leaf.chain().isCompletedExceptionally()
        ? null
        : leaf.chain().getNow(null);
  }

  /** One that has left the table since it was prepared, or is being renewed, is minted again. */
  @Override
  public X509Certificate[] getCertificateChain(String host) {
    List<X509Certificate> chain = ready(host);
    return (chain == null ? mint(host, clock.instant()) : chain).toArray(X509Certificate[]::new);
  }

  @Override
  public @Nullable String chooseEngineServerAlias(
      String keyType, Principal @Nullable [] issuers, SSLEngine engine) {
    return keyType.equals(key.getPublic().getAlgorithm()) ? engine.getPeerHost() : null;
  }

  @Override
  public PrivateKey getPrivateKey(String host) {
    return key.getPrivate();
  }
}
