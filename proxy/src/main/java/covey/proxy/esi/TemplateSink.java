package covey.proxy.esi;

import covey.cache.http.ResponsePlan;
import covey.cache.http.Validators;
import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Request;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import covey.proxy.pipeline.RequestContext;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Takes the response to a request that {@link Esi} covers, and decides whether it is a template.
 */
final class TemplateSink implements Sink {
  /** These describe the template's bytes, or would let another cache keep the page. */
  private static final Set<String> OF_THE_TEMPLATE =
      Headers.names(
          "ETag",
          "Last-Modified",
          "Accept-Ranges",
          "Content-MD5",
          "Content-Digest",
          "Repr-Digest",
          "Digest",
          "Content-Encoding",
          "Expires",
          "CDN-Cache-Control",
          "Surrogate-Control",
          "X-Accel-Expires");

  private final RequestContext context;
  private final Request asked;
  private final Sink client;
  private final Supplier<Assembler> newAssembler;
  private final @Nullable Runnable askForWhole;
  private final EsiParser parser = new EsiParser();

  /** Held until the first bytes show whether there may be anything to assemble. */
  private @Nullable Response head;

  private @Nullable Assembler assembler;
  private boolean discarding;

  /**
   * Makes one for one response.
   *
   * @param asked the request with the client's conditions
   * @param askForWhole what to do about a part of a page; null if no range was asked for
   */
  TemplateSink(
      RequestContext context,
      Request asked,
      Sink client,
      Supplier<Assembler> newAssembler,
      @Nullable Runnable askForWhole) {
    this.context = context;
    this.asked = asked;
    this.client = client;
    this.newAssembler = newAssembler;
    this.askForWhole = askForWhole;
  }

  @Override
  public void interim(int status, Headers headers) {
    client.interim(status, headers);
  }

  @Override
  public void head(Response response) {
    int status = response.status();
    if (!Esi.isPage(response) || status == 204 || status == 304) {
      passOn(response);
    } else if ((status == 206 || status == 416) && askForWhole != null) {
      discarding = true;
      askForWhole.run();
    } else if (Esi.isEncoded(response) && !asked.isHead()) {
      discarding = true;
      client.fail(
          Failure.badGateway(
              "A page for ESI came with a Content-Encoding that was not asked for."));
    } else {
      head = response;
    }
  }

  @Override
  public void write(ByteBuffer bytes, boolean last, Done done) {
    Response held = head;
    head = null;
    if (held != null || assembler != null) {
      List<EsiParser.Token> tokens =
          parser.parse(StandardCharsets.ISO_8859_1.decode(bytes.duplicate()).toString(), last);
      if (held != null) {
        begin(held, last && !parser.foundMarkup() && !asked.isHead());
      }
      if (assembler != null) {
        assembler.add(tokens, last, done);
        return;
      }
    }
    if (discarding) {
      done.done(false);
    } else {
      client.write(bytes, last, done);
    }
  }

  /**
   * The head goes out before the fragments have said who may keep them. So the page gets the terms
   * of the least shareable fragment that there could be.
   */
  private void begin(Response template, boolean isPlain) {
    if (isPlain) {
      passOn(template);
      return;
    }
    Headers headers =
        template
            .headers()
            .only(name -> !OF_THE_TEMPLATE.contains(name))
            .with("Cache-Control", "private, no-store");
    context.markAssembled();
    client.head(
        new Response(template.status(), headers, Response.UNKNOWN_LENGTH, template.outcome()));
    assembler = newAssembler.get();
  }

  /** Answers the conditions that the cache was not shown. */
  private void passOn(Response response) {
    if (response.status() / 100 == 2
        && (asked.isGet() || asked.isHead())
        && Validators.isNotModified(asked.headers(), response.headers())) {
      discarding = true;
      client.head(
          new Response(
              304,
              ResponsePlan.notModified(response.headers()).headers(),
              Response.UNKNOWN_LENGTH,
              response.outcome()));
      client.write(ByteBuffer.allocate(0), true, Done.IGNORED);
    } else {
      client.head(response);
    }
  }

  @Override
  public void fail(Failure failure) {
    if (assembler != null) {
      assembler.fail(failure);
    } else if (!discarding) {
      client.fail(failure);
    }
  }
}
