package covey.proxy.compress;

import covey.cache.BufferBudget;
import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import covey.proxy.pipeline.ClientFilter;
import covey.proxy.pipeline.RequestContext;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** {@code compress}: two client filters, between which another may work on plain responses. */
public final class Compression {
  private static final Logger LOG = LoggerFactory.getLogger(Compression.class);
  private static final int SLOTS = 64;

  private final Transcoders transcoders;
  private final HotFields hot = new HotFields();
  private final CompletableFuture<Set<Coding>> available = new CompletableFuture<>();
  private final AtomicBoolean loading = new AtomicBoolean();

  /** Clients have few spellings between them. Threads may race here. */
  private final @Nullable AcceptEncoding[] recent = new AcceptEncoding[SLOTS];

  public Compression(BufferBudget buffers) {
    transcoders = new Transcoders(buffers);
  }

  /** Compresses, for one client, a plain response that the later filters did not. */
  public ClientFilter streaming() {
    return (context, sink, next) -> {
      if (Compressible.isAskedFor(context)) {
        negotiate(
            context,
            sink,
            accepted ->
                new StreamingCompression(transcoders, hot, context, accepted, sink, next).start());
      } else {
        next.proceed(context, sink);
      }
    };
  }

  /** Serves every coding from one stored copy. It must be the last filter before the cache. */
  public ClientFilter stored() {
    return (context, sink, next) -> {
      if (Compressible.isAskedFor(context) && Negotiation.covers(context)) {
        negotiate(
            context,
            sink,
            accepted -> new Negotiation(transcoders, hot, context, accepted, sink, next).start());
      } else {
        next.proceed(context, sink);
      }
    };
  }

  /**
   * A sink that inflates a whole response in gzip, and passes any other on as it is. A body that is
   * cut, corrupt or out of all proportion ends in a failure. It is not for an answer to HEAD.
   */
  public Sink inflating(Sink next) {
    return new SwitchingSink(next) {
      @Override
      Sink begin(Response response) {
        boolean gzip =
            Compressible.isWholeBody(response.status())
                && Coding.of(response.headers()) == Coding.GZIP;
        return begun(gzip ? transcoders.inflating(next) : next, response);
      }
    };
  }

  /**
   * The first requests wait for the native libraries, which a node without the rule never loads.
   */
  @SuppressWarnings("FutureReturnValueIgnored") // A fault goes to the sink.
  private void negotiate(RequestContext context, Sink sink, Consumer<AcceptEncoding> then) {
    Set<Coding> codings = available.getNow(null);
    if (codings != null) {
      then.accept(parse(context.request().headers(), codings));
      return;
    }
    if (loading.compareAndSet(false, true)) {
      available.completeAsync(Compressor::available, transcoders.workers());
    }
    available
        .thenAccept(loaded -> then.accept(parse(context.request().headers(), loaded)))
        .exceptionally(
            fault -> {
              LOG.error("A request could not be served", fault);
              sink.fail(new Failure(500, "The proxy could not compress the response."));
              return null;
            });
  }

  private AcceptEncoding parse(Headers request, Set<Coding> codings) {
    String field = Objects.requireNonNullElse(request.joined(AcceptEncoding.NAME), "");
    int slot = field.hashCode() & (SLOTS - 1);
    AcceptEncoding known = recent[slot];
    if (known == null || !known.field().equals(field)) {
      known = AcceptEncoding.parse(field, codings);
      recent[slot] = known;
    }
    return known;
  }
}
