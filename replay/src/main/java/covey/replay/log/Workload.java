package covey.replay.log;

import java.io.Closeable;
import java.io.FileInputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;

/**
 * The GETs of a log that were answered 200 with a body, in the log's order. An object's size is the
 * largest logged for it. Only the objects are in memory; several threads may iterate at once.
 */
public final class Workload implements Iterable<LoggedRequest>, Closeable {
  private final Map<String, Integer> numbers = new HashMap<>();
  private final List<String> urls = new ArrayList<>();
  private long[] sizes = new long[1024];
  private final Spool spool;
  private final LogSummary log;

  private Workload(String name, InputStream in, Spool spool) throws IOException {
    this.spool = spool;
    this.log = LogSummary.read(name, in, this::add);
    spool.flush();
    if (urls.isEmpty()) {
      throw new IOException(name + " has no GET that was answered 200 with a body");
    }
  }

  /** Reads a file, or standard input for "-". A failure's message is fit to show. */
  public static Workload read(String file) throws IOException {
    if (file.equals("-")) {
      return read("standard input", System.in);
    }
    try (InputStream in = new FileInputStream(file)) {
      return read(file, in);
    } catch (FileNotFoundException e) {
      throw new IOException("cannot read " + e.getMessage());
    }
  }

  public static Workload read(String name, InputStream in) throws IOException {
    Spool spool = new Spool();
    try {
      return new Workload(name, in, spool);
    } catch (IOException | RuntimeException e) {
      spool.close();
      throw e;
    }
  }

  private void add(LogEntry entry) throws IOException {
    if (!entry.method().equals("GET") || entry.status() != 200 || entry.size() == 0) {
      return;
    }
    int object = numbers.computeIfAbsent(entry.url(), url -> urls.size());
    if (object == urls.size()) {
      urls.add(entry.url());
      if (object == sizes.length) {
        sizes = Arrays.copyOf(sizes, 2 * object);
      }
    }
    sizes[object] = Math.max(sizes[object], entry.size());
    spool.add(object, hash(entry.client()), entry.time().toEpochMilli());
  }

  /** FNV-1a. Addresses differ too little for {@link String#hashCode} to tell them apart. */
  private static long hash(String client) {
    long hash = 0xcbf29ce484222325L;
    for (int i = 0; i < client.length(); i++) {
      hash = (hash ^ client.charAt(i)) * 0x100000001b3L;
    }
    return hash;
  }

  public LogSummary log() {
    return log;
  }

  public long requests() {
    return spool.count();
  }

  /** The number of requests in the second half. */
  public long counted() {
    return requests() - requests() / 2;
  }

  public int objects() {
    return urls.size();
  }

  /** As {@link LogEntry#url}. */
  public String url(int object) {
    return urls.get(object);
  }

  public long size(int object) {
    return sizes[object];
  }

  /** The sum of the objects' sizes. */
  public long bytes() {
    return Arrays.stream(sizes).sum();
  }

  @Override
  public Iterator<LoggedRequest> iterator() {
    return spool.read(requests() / 2);
  }

  @Override
  public void close() throws IOException {
    spool.close();
  }
}
