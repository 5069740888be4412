package covey.app.config;

import covey.cache.ByteSize;
import covey.proxy.route.Redirects;
import java.net.URI;
import java.util.List;

/** The settings for how an object gets from its holder to the client. */
public final class DeliverySettings {
  enum Mode {
    RELAY,
    REDIRECT
  }

  static final Setting<Mode> DELIVERY =
      new Setting<>(
          "delivery",
          "relay|redirect",
          "relay",
          text -> Values.choice(Mode.class, text),
          "Whether a client that accepts it is redirected to the node that has its object.");

  public static final Setting<URI> PUBLIC_URL =
      new Setting<>(
          "public-url",
          "URL",
          null,
          DeliverySettings::publicUrl,
          "Where clients reach this very node. A reverse proxy then hands large objects off.");

  static final Setting<ByteSize> HANDOFF_SIZE =
      new Setting<>(
          "handoff-size",
          "SIZE",
          "256K",
          ByteSize::parse,
          "A larger object is handed off to its holder's public URL.");

  static final List<Setting<?>> ALL = List.of(DELIVERY, PUBLIC_URL, HANDOFF_SIZE);

  private DeliverySettings() {}

  private static URI publicUrl(String text) {
    URI url = Values.origin(text);
    if (url.getRawPath().length() > 1) {
      throw Values.refusal(text, "cannot have a path");
    }
    Redirects.advertised(url); // Refuses here, with the setting's name, what it would at the start.
    return url;
  }

  public static Redirects of(Configuration config) {
    return new Redirects(
        config.get(DELIVERY) == Mode.REDIRECT,
        config.find(PUBLIC_URL).isPresent() ? config.get(HANDOFF_SIZE) : null);
  }
}
