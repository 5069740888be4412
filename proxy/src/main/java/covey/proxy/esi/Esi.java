package covey.proxy.esi;

import static java.util.Objects.requireNonNull;

import covey.cache.BufferBudget;
import covey.cache.http.Validators;
import covey.cache.message.Headers;
import covey.cache.message.Request;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import covey.cluster.request.PeerRedirect;
import covey.proxy.pipeline.ClientChain;
import covey.proxy.pipeline.ClientFilter;
import covey.proxy.pipeline.RequestContext;
import covey.proxy.route.ProxyError;
import covey.proxy.route.Router;
import covey.proxy.rule.Action;
import java.time.Duration;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import org.eclipse.jetty.util.thread.Scheduler;

/**
 * {@code esi}: assembles the covered pages from their includes. The cache keeps a page and each of
 * its fragments by their own terms, and the assembled page is never kept.
 */
public final class Esi implements ClientFilter {
  private static final Duration LONGEST_WAIT = Duration.ofSeconds(20);

  /** These are served as without the rule, with their ranges, validators and stored codings. */
  private static final Pattern STATIC_FILE =
      Pattern.compile(
          "(?i)\\.(css|m?js|map|wasm|png|jpe?g|gif|webp|avif|svg|ico|woff2?|[ot]tf|eot"
              + "|mp[34]|webm|ogg|pdf|zip|t?gz)$");

  private static final Pattern PAGE_TYPE =
      Pattern.compile("(?i)\\s*(text/(html|plain|xml)|application/([\\w.-]+\\+)?xml)\\s*(;.*)?");

  private final Router router;
  private final ClientChain fragments;
  private final UnaryOperator<Sink> inflating;
  private final Assembler.Resources resources;
  private final Duration longestWait;

  /**
   * Makes the filter.
   *
   * @param fragments takes a request that has not been routed, and includes this filter
   * @param inflating for an origin that sends gzip whatever it is asked
   */
  public Esi(
      Router router,
      ClientChain fragments,
      UnaryOperator<Sink> inflating,
      Scheduler scheduler,
      BufferBudget buffers,
      Duration originTimeout) {
    this.router = router;
    this.fragments = (context, sink) -> fragments.proceed(context, inflating.apply(sink));
    this.inflating = inflating;
    this.resources = new Assembler.Resources(scheduler, buffers);
    this.longestWait = originTimeout.compareTo(LONGEST_WAIT) < 0 ? originTimeout : LONGEST_WAIT;
  }

  @Override
  public void filter(RequestContext context, Sink sink, ClientChain next) throws ProxyError {
    if (!context.actions().is(Action.ESI)
        || STATIC_FILE.matcher(requireNonNull(context.route().match().input()).path()).find()) {
      next.proceed(context, sink);
      return;
    }
    Request asked = context.request();
    Includes includes = new Includes(context, router, fragments);
    // A fragment that is itself assembled gives up on its own includes first, and so can go on.
    Duration limit = longestWait.minus(longestWait.dividedBy(10).multipliedBy(context.depth()));
    Supplier<Assembler> assembler = () -> new Assembler(includes, resources, limit, sink);
    Runnable askForWhole =
        () -> {
          context.setRequest(forTemplate(asked, false));
          Sink template = new TemplateSink(context, asked, sink, assembler, null);
          next.proceed(context, asked.isHead() ? template : inflating.apply(template));
        };
    context.setPeerRedirect(PeerRedirect.NEVER);
    String range = asked.headers().joined("Range");
    if (range != null && !range.contains(",") && asked.isGet() && context.body() == null) {
      // It may be a download, and only the response can tell.
      context.setRequest(forTemplate(asked, true));
      next.proceed(
          context, inflating.apply(new TemplateSink(context, asked, sink, assembler, askForWhole)));
    } else {
      askForWhole.run();
    }
  }

  /** The validators of a page say nothing of its fragments. */
  private static Request forTemplate(Request asked, boolean keepRange) {
    Headers headers = asked.headers();
    if (asked.isGet() || asked.isHead()) {
      headers = headers.without("If-None-Match").without("If-Modified-Since");
      headers = keepRange ? headers : Validators.unconditional(headers);
    }
    return asked.with(
        headers
            .with("Accept-Encoding", "identity")
            .plus(Headers.of("Surrogate-Capability", "covey=\"ESI/1.0\"")));
  }

  static boolean isPage(Response response) {
    String type = response.headers().first("Content-Type");
    // Other formats, such as JSON, do not escape the tags in what users write.
    return type == null
        || PAGE_TYPE.matcher(type).matches()
        || response.headers().list("Surrogate-Control").stream()
            .anyMatch(word -> word.contains("ESI/1.0"));
  }

  static boolean isEncoded(Response response) {
    return response.headers().list("Content-Encoding").stream()
        .anyMatch(coding -> !coding.equalsIgnoreCase("identity"));
  }
}
