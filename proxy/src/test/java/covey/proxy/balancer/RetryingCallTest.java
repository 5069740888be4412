package covey.proxy.balancer;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.ByteSize;
import covey.cache.message.CachePolicy;
import covey.cache.message.Cancellable;
import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Request;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import covey.cluster.group.Member;
import covey.cluster.transport.NodeId;
import covey.proxy.route.ProxyError;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class RetryingCallTest implements RetryingCall.Upstreams, Sink {
  private static final int LARGE = 100_000;

  private final List<Backend> nodes = new ArrayList<>();
  private final StringBuilder got = new StringBuilder();
  private Sink asked;
  private Runnable whenUnsent;
  private Headers fields;

  private void start(String method) throws ProxyError {
    for (int i = 1; i <= 2; i++) {
      nodes.add(
          new Backend(
              new Member(new NodeId(i), "n", Member.Role.CACHE, new ByteSize(1), "http://n", "")));
    }
    new RetryingCall(
            new Request(method, "k", Headers.EMPTY, CachePolicy.DEFAULT), false, this, this)
        .start();
  }

  private void answer(int status, long length, String text, boolean last, String... headers) {
    asked.head(new Response(status, Headers.of(headers), length));
    asked.write(StandardCharsets.UTF_8.encode(text), last, Done.IGNORED);
    if (!last) {
      asked.fail(Failure.badGateway("died"));
    }
  }

  @AfterEach
  void everyPlaceIsGivenBack() {
    assertThat(nodes).allMatch(node -> node.inFlight() == 0);
  }

  @Test
  void aSmallResponseIsAskedForAgain() throws ProxyError {
    start("GET");
    answer(200, 4, "ab", false);
    answer(200, 3, "xyz", true);
    assertThat(got).hasToString("200 xyz.");
    assertThat(nodes.get(0).isPenalized()).isTrue();
  }

  @Test
  void aLargeOneIsResumed() throws ProxyError {
    start("GET");
    answer(200, LARGE, "ab", false, "ETag", "\"1\"");
    assertThat(fields).isEqualTo(Headers.of("Range", "bytes=2-99999", "If-Range", "\"1\""));
    answer(206, LARGE - 2, "cd", true, "ETag", "\"1\"", "Content-Range", "bytes 2-99999/100000");
    assertThat(got).hasToString("200 abcd.");
  }

  @Test
  void anotherVersionIsNeverSplicedOn() throws ProxyError {
    start("GET");
    answer(200, LARGE, "ab", false, "ETag", "\"1\"");
    answer(206, LARGE - 2, "cd", true, "ETag", "\"2\"", "Content-Range", "bytes 2-99999/100000");
    assertThat(got).hasToString("200 ab!502");
  }

  @Test
  void aWeakValidatorMeansAVisibleBreak() throws ProxyError {
    start("GET");
    answer(200, LARGE, "ab", false, "ETag", "W/\"1\"");
    assertThat(got).hasToString("200 ab!502");
  }

  @Test
  void aPostThatMayHaveArrivedIsNotRepeated() throws ProxyError {
    start("POST");
    asked.fail(Failure.badGateway("died"));
    assertThat(got).hasToString("!502");
  }

  @Test
  void aPostThatNeverLeftTriesEveryNode() throws ProxyError {
    start("POST");
    whenUnsent.run();
    asked.fail(Failure.badGateway("refused"));
    whenUnsent.run();
    asked.fail(Failure.badGateway("refused"));
    assertThat(got).hasToString("!503");
    assertThat(nodes).allMatch(Backend::isPenalized);
  }

  @Override
  public Backend acquire(List<Backend> tried) {
    return nodes.stream().filter(n -> !tried.contains(n) && n.acquire(1)).findFirst().orElse(null);
  }

  @Override
  public Cancellable ask(Backend node, Headers sent, Runnable unsent, Sink sink) {
    whenUnsent = unsent;
    asked = sink;
    fields = sent;
    return Cancellable.NOTHING;
  }

  @Override
  public Cancellable bypass(UnaryOperator<Headers> change, Sink sink) {
    return null;
  }

  @Override
  public void served(long bytes) {}

  @Override
  public void head(Response response) {
    got.append(response.status()).append(' ');
  }

  @Override
  public void write(ByteBuffer bytes, boolean last, Done done) {
    got.append(StandardCharsets.UTF_8.decode(bytes)).append(last ? "." : "");
    done.done(true);
  }

  @Override
  public void fail(Failure failure) {
    got.append('!').append(failure.status());
  }
}
