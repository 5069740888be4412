package covey.proxy.pipeline;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.message.Failure;
import covey.cache.message.Request;
import covey.cache.message.Sink;
import covey.proxy.route.ProxyError;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class ClientChainTest {
  private final List<String> events = new ArrayList<>();

  private static RequestContext context(String key) {
    RequestContext context = new RequestContext(null, "1.1 n1", null, null);
    context.setRequest(Request.get(key));
    return context;
  }

  private Sink failures(String owner) {
    return new ForwardingSink(null) {
      @Override
      public void fail(Failure failure) {
        events.add(owner + " got " + failure.status());
      }
    };
  }

  @Test
  void aSubRequestPassesTheLaterFiltersAndItsRefusalGoesToItsOwnSink() {
    List<Runnable> later = new ArrayList<>();
    ClientFilter including =
        (context, sink, next) -> {
          later.add(() -> next.proceed(context("/closed"), failures("the filter")));
          later.add(() -> next.proceed(context("/fragment"), failures("the filter")));
          next.proceed(context, sink);
        };
    ClientFilter refusing =
        (context, sink, next) -> {
          if (context.request().key().equals("/closed")) {
            throw new ProxyError(403, "closed");
          }
          next.proceed(context, sink);
        };
    ClientChain chain =
        ClientChain.of(
            List.of(including, ClientFilter.NONE, refusing),
            (context, sink) -> events.add("served " + context.request().key()));

    chain.proceed(context("/page"), failures("the client"));
    later.forEach(Runnable::run);

    assertThat(events).containsExactly("served /page", "the filter got 403", "served /fragment");
  }
}
