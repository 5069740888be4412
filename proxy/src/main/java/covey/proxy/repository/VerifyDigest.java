package covey.proxy.repository;

import static java.util.Objects.requireNonNull;

import covey.cache.message.Cancellable;
import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Request;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import covey.cache.store.Ban;
import covey.cache.store.Blocks;
import covey.cluster.purge.PurgeResult;
import covey.proxy.pipeline.OriginChain;
import covey.proxy.pipeline.OriginFilter;
import covey.proxy.pipeline.UpstreamRequest;
import covey.proxy.rule.Action;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.commons.codec.digest.DigestUtils;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * {@code verify-digest}: a body whose path names its digest ends only if it has that digest. Only
 * all of a body can be verified, so no range of it is fetched. Its blocks are stored and relayed as
 * they come, so those of a fetch that does not end well are purged from the group.
 */
public record VerifyDigest(Function<List<Ban>, CompletableFuture<PurgeResult>> purge)
    implements OriginFilter {
  private static final Logger LOG = LoggerFactory.getLogger(VerifyDigest.class);
  private static final Pattern HEX = Pattern.compile("\\p{XDigit}+");
  private static final int SHA_256_DIGITS = 64;
  private static final int SHA_512_DIGITS = 128;

  /** A range that passes the cache by is left as it is. */
  static boolean covers(UpstreamRequest fetch) {
    Request request = fetch.request();
    return fetch.context().actions().is(Action.VERIFY_DIGEST)
        && request.isGet()
        && !(request.rules().bypass() && request.headers().has("Range"))
        && !digestIn(fetch).isEmpty();
  }

  private static String digestIn(UpstreamRequest fetch) {
    String found = "";
    // A digest may follow "sha256%3A".
    Matcher run =
        HEX.matcher(
            requireNonNull(fetch.context().route().match().input())
                .path()
                .replaceAll("%\\p{XDigit}{2}", "%"));
    while (run.find()) {
      int digits = run.end() - run.start();
      found = digits == SHA_256_DIGITS || digits == SHA_512_DIGITS ? run.group() : found;
    }
    return found;
  }

  @Override
  public Cancellable filter(UpstreamRequest fetch, Sink sink, OriginChain next) {
    if (!covers(fetch)) {
      return next.proceed(fetch, sink);
    }
    Request asked = fetch.request();
    Headers whole =
        asked.headers().without("Range").without("If-Range").with("Accept-Encoding", "identity");
    Verifier verifier = new Verifier(asked, digestIn(fetch), sink);
    Cancellable call = next.proceed(fetch.with(asked.with(whole)), verifier);
    return () -> {
      call.cancel();
      verifier.dropBlocks(() -> {});
    };
  }

  private final class Verifier implements Sink {
    private final Request request;
    private final String expected;
    private final MessageDigest digest;
    private final Sink sink;

    /** Set once a block may be stored, and until it is verified or purged. */
    private final AtomicBoolean hasUnverifiedBlocks = new AtomicBoolean();

    private Sink current;
    private boolean verifying;
    private long length;
    private long received;

    Verifier(Request request, String expected, Sink sink) {
      this.request = request;
      this.expected = expected;
      this.sink = sink;
      this.current = sink;
      this.digest =
          expected.length() == SHA_256_DIGITS
              ? DigestUtils.getSha256Digest()
              : DigestUtils.getSha512Digest();
    }

    @Override
    public void head(Response response) {
      int status = response.status();
      length = response.length();
      verifying = status / 100 == 2;
      // The cache takes an empty body as whole from its head alone.
      if (!verifying || (length != 0 && status != 204) || verify()) {
        sink.head(response);
      }
    }

    @Override
    public void write(ByteBuffer bytes, boolean last, Done done) {
      if (verifying) {
        received += bytes.remaining();
        digest.update(bytes.duplicate());
        if (last || received == length) {
          verify();
        } else if (received >= Blocks.SIZE && !request.rules().bypass()) {
          hasUnverifiedBlocks.set(true);
        }
      }
      current.write(bytes, last, done);
    }

    private boolean verify() {
      verifying = false;
      String actual = HexFormat.of().formatHex(digest.digest());
      if (actual.equalsIgnoreCase(expected)) {
        hasUnverifiedBlocks.set(false);
        return true;
      }
      String cause = "The origin sent a body with the digest " + actual + " for " + expected + ".";
      LOG.warn(cause);
      current = new DiscardingSink();
      dropBlocks(() -> sink.fail(Failure.badGateway(cause)));
      return false;
    }

    @Override
    public void fail(Failure failure) {
      Sink failing = current;
      dropBlocks(() -> failing.fail(failure));
    }

    /** Clients hear of the end afterwards, so that none resumes from the blocks. */
    @SuppressWarnings("FutureReturnValueIgnored") // A member that misses the purge catches up.
    void dropBlocks(Runnable then) {
      if (hasUnverifiedBlocks.getAndSet(false)) {
        purge.apply(List.of(Ban.ofKey(request.key()))).whenComplete((result, fault) -> then.run());
      } else {
        then.run();
      }
    }
  }
}
