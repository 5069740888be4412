package covey.app;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * SIGHUP. The JDK's only API for it draws a warning that cannot be suppressed, hence reflection.
 * The signal ends the JVM until a handler is in place, so this uses no lambda, which is slow to
 * link.
 */
final class SighupHandler implements InvocationHandler {
  private final @Nullable Runnable action;

  private SighupHandler(@Nullable Runnable action) {
    this.action = action;
  }

  /** For the time before the settings are read, when there is nothing to reload. */
  static void disregard() {
    new SighupHandler(null).install();
  }

  /** Has each SIGHUP run the action on a thread of its own, and no longer end the JVM. */
  static void onSignal(Runnable action) {
    if (!new SighupHandler(action).install()) {
      LoggerFactory.getLogger(SighupHandler.class)
          .warn("This JVM cannot catch SIGHUP, as under nohup or -Xrs. Use POST /api/reload.");
    }
  }

  /** A JVM leaves the signal ignored if it was so at its start. */
  private boolean install() {
    try {
      Class<?> signal = Class.forName("sun.misc.Signal");
      Class<?> handler = Class.forName("sun.misc.SignalHandler");
      Object former =
          signal
              .getMethod("handle", signal, handler)
              .invoke(
                  null,
                  signal.getConstructor(String.class).newInstance("HUP"),
                  Proxy.newProxyInstance(
                      SighupHandler.class.getClassLoader(), new Class<?>[] {handler}, this));
      return !handler.getField("SIG_IGN").get(null).equals(former);
    } catch (ReflectiveOperationException e) {
      return false;
    }
  }

  @Override
  public @Nullable Object invoke(Object proxy, Method method, Object[] arguments)
      throws ReflectiveOperationException {
    if (method.getDeclaringClass() == Object.class) {
      return method.invoke(this, arguments);
    }
    if (action != null) {
      action.run();
    }
    return null;
  }
}
