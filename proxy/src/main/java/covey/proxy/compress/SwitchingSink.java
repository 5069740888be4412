package covey.proxy.compress;

import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;

/** A sink that decides by a response's head where the rest goes. */
abstract class SwitchingSink implements Sink {
  /** Takes a body that nobody wants, and stops its source. */
  static final Sink UNWANTED =
      new Sink() {
        @Override
        public void head(Response response) {}

        @Override
        public void write(ByteBuffer bytes, boolean last, Done done) {
          done.done(last);
        }

        @Override
        public void fail(Failure failure) {}
      };

  private Sink target;

  /** Takes the sink for what comes before a head. */
  SwitchingSink(Sink first) {
    target = first;
  }

  /** Deals with the head, and returns the sink for the body. */
  abstract Sink begin(Response response);

  /** Gives a sink a head, and returns it. */
  static Sink begun(Sink sink, Response response) {
    sink.head(response);
    return sink;
  }

  /** The head for an answer to HEAD whose body would have been transcoded. */
  static Response withoutLength(Response response, Headers fields) {
    return new Response(
        response.status(), fields, Response.UNKNOWN_LENGTH, response.outcome(), response.copy());
  }

  @Override
  public final void interim(int status, Headers headers) {
    target.interim(status, headers);
  }

  @Override
  public final void head(Response response) {
    target = begin(response);
  }

  @Override
  public final void alsoIn(FileChannel file, ByteBuffer bytes) {
    target.alsoIn(file, bytes);
  }

  @Override
  public final void write(ByteBuffer bytes, boolean last, Done done) {
    target.write(bytes, last, done);
  }

  @Override
  public final void trailers(Headers trailers) {
    target.trailers(trailers);
  }

  @Override
  public final void leftCopy() {
    target.leftCopy();
  }

  @Override
  public final void fail(Failure failure) {
    target.fail(failure);
  }
}
