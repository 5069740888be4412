package covey.redirect.client;

import covey.cache.PublicApi;
import covey.redirect.client.CoveyClient.Pick;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.URI;
import java.util.Optional;
import java.util.OptionalLong;

/** A response whose body is still to be read. */
@PublicApi
public final class Download implements Closeable {
  private final HttpURLConnection answer;
  private final URI url;
  private final Membership membership;
  private final Pick pick;
  private final String proxy;
  private final int status;
  private final InputStream body;

  Download(HttpURLConnection answer, URI url, Membership membership, Pick pick, String proxy)
      throws IOException {
    this.answer = answer;
    this.url = url;
    this.membership = membership;
    this.pick = pick;
    this.proxy = proxy;
    status = answer.getResponseCode();
    InputStream source = status < 400 ? answer.getInputStream() : answer.getErrorStream();
    body =
        source == null
            ? InputStream.nullInputStream()
            : new WholeBody(source, status == 204 ? 0 : answer.getContentLengthLong());
  }

  public int status() {
    return status;
  }

  /** The last field of this name. */
  public Optional<String> header(String name) {
    return Optional.ofNullable(answer.getHeaderField(name));
  }

  /** In bytes; empty if the response does not say. */
  public OptionalLong length() {
    long length = answer.getContentLengthLong();
    return length < 0 ? OptionalLong.empty() : OptionalLong.of(length);
  }

  /** The bytes as they arrive. Reading a body that was cut short throws. */
  public InputStream body() {
    return body;
  }

  /**
   * Fetches an image or another part of this document, through the proxy that was picked for the
   * document. It works after {@link #close} too, and throws as {@link CoveyClient#get} does.
   *
   * @param reference may be relative to the document
   */
  public Download part(URI reference) throws IOException {
    return new ClientCall(membership, pick, proxy).get(Urls.resolve(url, reference));
  }

  @Override
  public void close() throws IOException {
    body.close();
  }
}
