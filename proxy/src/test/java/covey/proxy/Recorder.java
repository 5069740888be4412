package covey.proxy;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import covey.cache.message.Failure;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** Keeps a response as its status and body, or as its failure's status and cause. */
public final class Recorder implements Sink {
  private final StringBuilder text = new StringBuilder();
  private final CompletableFuture<String> result = new CompletableFuture<>();

  @Override
  public void head(Response response) {
    text.append(response.status()).append(' ');
  }

  @Override
  public void write(ByteBuffer bytes, boolean last, Done done) {
    text.append(ISO_8859_1.decode(bytes));
    if (last) {
      result.complete(text.toString());
    }
    done.done(true);
  }

  @Override
  public void fail(Failure failure) {
    result.complete(failure.status() + " " + failure.cause());
  }

  public String result() throws Exception {
    return result.get(30, TimeUnit.SECONDS);
  }
}
