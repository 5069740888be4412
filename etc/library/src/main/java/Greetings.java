import static java.nio.charset.StandardCharsets.UTF_8;

import covey.cache.ByteSize;
import covey.cluster.Content;
import covey.cluster.Contents;
import covey.cluster.CooperativeCache;
import java.io.IOException;
import java.time.Duration;

/** Two members of one group. They would usually be two programs. */
public final class Greetings {
  public static void main(String[] args) throws IOException {
    Contents greetings =
        name -> {
          System.out.println("loading " + name);
          return Content.of(("Hello, " + name).getBytes(UTF_8), Duration.ofHours(1));
        };
    try (CooperativeCache one = CooperativeCache.join("greetings", ByteSize.mebibytes(64));
        CooperativeCache other = CooperativeCache.join("greetings", ByteSize.mebibytes(64))) {
      System.out.println(new String(one.get("world", greetings).join(), UTF_8));
      System.out.println(new String(other.read("world", 0, 5, greetings).join(), UTF_8));
    }
  }
}
