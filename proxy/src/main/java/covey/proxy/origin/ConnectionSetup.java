package covey.proxy.origin;

import covey.proxy.route.Origin;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLParameters;
import org.apache.hc.core5.http.ConnectionClosedException;
import org.apache.hc.core5.http.HttpHost;
import org.apache.hc.core5.http.HttpRequest;
import org.apache.hc.core5.http.HttpResponse;
import org.apache.hc.core5.http.message.BasicHttpRequest;
import org.apache.hc.core5.http.nio.command.RequestExecutionCommand;
import org.apache.hc.core5.http.nio.entity.DiscardingEntityConsumer;
import org.apache.hc.core5.http.nio.support.BasicClientExchangeHandler;
import org.apache.hc.core5.http.nio.support.BasicRequestProducer;
import org.apache.hc.core5.http.nio.support.BasicResponseConsumer;
import org.apache.hc.core5.io.CloseMode;
import org.apache.hc.core5.reactor.Command;
import org.apache.hc.core5.reactor.IOEventHandler;
import org.apache.hc.core5.reactor.IOSession;
import org.apache.hc.core5.reactor.ProtocolIOSession;
import org.apache.hc.core5.reactor.ssl.TlsDetails;
import org.apache.hc.core5.util.Timeout;
import org.jspecify.annotations.Nullable;

/** The first steps on a new socket: a tunnel through the parent, then TLS, each if it is needed. */
final class ConnectionSetup {
  private final Origin origin;
  private final Dialer.Use use;
  private final @Nullable Parent parent;
  private final @Nullable SSLContext tls;
  private final Timeout timeout;
  private final Consumer<Open> opened;
  private final Consumer<Exception> failed;
  private final AtomicBoolean over = new AtomicBoolean();

  /**
   * A connection that leads to the origin. Its taker gives it a handler at once.
   *
   * @param early what came through a tunnel along with the parent's answer
   */
  record Open(ProtocolIOSession session, boolean http2, ByteBuffer early) {
    void speak(IOEventHandler handler) {
      session.upgrade(handler);
      session.setEvent(SelectionKey.OP_READ);
      try {
        handler.connected(session);
      } catch (IOException e) {
        handler.exception(session, e);
      }
    }
  }

  ConnectionSetup(
      Origin origin,
      Dialer.Use use,
      @Nullable Parent parent,
      @Nullable SSLContext tls,
      Timeout timeout,
      Consumer<Open> opened,
      Consumer<Exception> failed) {
    this.origin = origin;
    this.use = use;
    this.parent = parent;
    this.tls = tls;
    this.timeout = timeout;
    this.opened = opened;
    this.failed = failed;
  }

  IOEventHandler on(ProtocolIOSession session) {
    session.setSocketTimeout(timeout);
    return new Watch(
        () -> {
          if (parent == null) {
            secure(session, ByteBuffer.allocate(0));
          } else {
            tunnel(session, parent);
          }
        });
  }

  private void tunnel(ProtocolIOSession session, Parent through) {
    HttpRequest head = new BasicHttpRequest("CONNECT", null, null, origin.hostAndPort());
    head.addHeader("Host", origin.hostAndPort());
    through.authorize(head);
    StrictResponseParser.Takeover answered =
        (HttpResponse response, ProtocolIOSession same, ByteBuffer early) -> {
          session.upgrade(new Watch(() -> {}));
          if (response.getCode() / 100 == 2) {
            secure(session, early);
          } else {
            fail(new Parent.RefusedException(response.getCode()));
            session.close(CloseMode.IMMEDIATE);
          }
        };
    new Open(session, false, ByteBuffer.allocate(0))
        .speak(StrictResponseParser.handler(session, false));
    session.enqueue(
        new RequestExecutionCommand(
            new BasicClientExchangeHandler<>(
                new BasicRequestProducer(head, null),
                new BasicResponseConsumer<>(new DiscardingEntityConsumer<Void>()),
                ConnectionPool.callback(response -> {}, this::fail)),
            StrictResponseParser.context(answered)),
        Command.Priority.NORMAL);
  }

  private void secure(ProtocolIOSession session, ByteBuffer early) {
    if (tls == null) {
      succeed(new Open(session, false, early));
      return;
    }
    session.startTls(
        tls,
        new HttpHost(origin.host(), origin.port()),
        null,
        (endpoint, engine) -> configure(engine),
        (endpoint, engine) -> new TlsDetails(engine.getSession(), engine.getApplicationProtocol()),
        timeout,
        ConnectionPool.callback(
            layer -> {
              boolean http2 = "h2".equals(layer.getTlsDetails().getApplicationProtocol());
              succeed(new Open(session, http2, early));
            },
            this::fail));
  }

  private void configure(SSLEngine engine) {
    SSLParameters parameters = engine.getSSLParameters();
    parameters.setEndpointIdentificationAlgorithm("HTTPS");
    parameters.setApplicationProtocols(
        use == Dialer.Use.REQUESTS ? new String[] {"h2", "http/1.1"} : new String[] {"http/1.1"});
    engine.setSSLParameters(parameters);
  }

  private void succeed(Open open) {
    if (over.compareAndSet(false, true)) {
      opened.accept(open);
    } else {
      open.session().close(CloseMode.IMMEDIATE);
    }
  }

  void fail(Exception cause) {
    if (over.compareAndSet(false, true)) {
      failed.accept(cause);
    }
  }

  /** Handles a connection that speaks no protocol yet. */
  private final class Watch implements IOEventHandler {
    private final Runnable whenConnected;

    private boolean connected;

    Watch(Runnable whenConnected) {
      this.whenConnected = whenConnected;
    }

    @Override
    public void connected(IOSession session) {
      // TLS announces the connection a second time.
      if (!connected) {
        connected = true;
        whenConnected.run();
      }
    }

    @Override
    public void inputReady(IOSession session, @Nullable ByteBuffer bytes) {}

    @Override
    public void outputReady(IOSession session) {
      session.clearEvent(SelectionKey.OP_WRITE);
    }

    @Override
    public void timeout(IOSession session, Timeout passed) {
      exception(session, new SocketTimeoutException());
    }

    @Override
    public void exception(IOSession session, Exception cause) {
      fail(cause);
      session.close(CloseMode.IMMEDIATE);
    }

    @Override
    public void disconnected(IOSession session) {
      fail(new ConnectionClosedException());
    }
  }
}
