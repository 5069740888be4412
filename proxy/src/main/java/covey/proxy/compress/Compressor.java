package covey.proxy.compress;

import com.aayushatharva.brotli4j.Brotli4jLoader;
import com.aayushatharva.brotli4j.encoder.BrotliOutputStream;
import com.aayushatharva.brotli4j.encoder.Encoder;
import com.github.luben.zstd.ZstdOutputStreamNoFinalizer;
import covey.cache.message.Headers;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.EnumSet;
import java.util.Set;
import java.util.zip.GZIPOutputStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Compresses a plain body, and flushes after each piece. For {@code identity} it only copies. */
final class Compressor implements Coder {
  private static final Logger LOG = LoggerFactory.getLogger(Compressor.class);
  private static final byte[] NOTHING = new byte[0];

  /** How hard to try, as each library counts it, and with how many bits of window. */
  enum Effort {
    /** For one client. */
    QUICK(4, 3, 4, 17, 1536 << 10),
    /** For a body that is kept. */
    THOROUGH(6, 9, 6, 19, 6 << 20);

    private static final int GZIP_BYTES = 320 << 10;

    private final int brotli;
    private final int zstd;
    private final int gzip;
    private final int windowBits;
    private final int bytes;

    Effort(int brotli, int zstd, int gzip, int windowBits, int bytes) {
      this.brotli = brotli;
      this.zstd = zstd;
      this.gzip = gzip;
      this.windowBits = windowBits;
      this.bytes = bytes;
    }

    /** About what an open compressor holds off the heap. */
    int memory(Coding coding) {
      return switch (coding) {
        case BR, ZSTD -> bytes;
        case GZIP -> GZIP_BYTES;
        case IDENTITY -> 0;
      };
    }
  }

  private final Output output = new Output();
  private final Coding coding;
  private final OutputStream stream;
  private final Runnable release;
  private byte[] input = NOTHING;
  private boolean last;
  private boolean ended;

  /** {@code release} runs when it is closed. */
  Compressor(Coding coding, Effort effort, Runnable release) throws IOException {
    this.coding = coding;
    this.release = release;
    this.stream =
        switch (coding) {
          case BR -> Brotli.open(output, effort);
          case ZSTD -> Zstd.open(output, effort);
          case GZIP -> new Gzip(output, effort);
          case IDENTITY -> output;
        };
  }

  /** The codings that work here. This unpacks and loads native libraries, and so blocks. */
  static Set<Coding> available() {
    Set<Coding> working = EnumSet.noneOf(Coding.class);
    for (Coding coding : Coding.values()) {
      try {
        new Compressor(coding, Effort.QUICK, () -> {}).close();
        working.add(coding);
      } catch (IOException | RuntimeException | LinkageError e) {
        LOG.warn(
            "This node does not compress with {}, whose library cannot be loaded: {}",
            coding.token,
            e.toString().lines().findFirst().orElse(""));
      }
    }
    return working;
  }

  @Override
  public Headers describe(Headers source) {
    return coding == Coding.IDENTITY ? CodedFields.varying(source) : CodedFields.of(source, coding);
  }

  @Override
  public void feed(byte[] input, boolean last) {
    this.input = input;
    this.last = last;
  }

  @Override
  public byte[] read(int most) throws IOException {
    stream.write(input);
    input = NOTHING;
    if (last) {
      ended = true;
      stream.close();
    } else {
      stream.flush();
    }
    return output.take();
  }

  @Override
  public boolean hasMore() {
    return false;
  }

  @Override
  public void close() {
    try {
      if (!ended) {
        ended = true;
        stream.close();
      }
    } catch (IOException e) {
      LOG.debug("An abandoned compressor did not end well", e);
    } finally {
      release.run();
    }
  }

  /** Keeps no array between pieces. */
  private static final class Output extends ByteArrayOutputStream {
    byte[] take() {
      byte[] taken = toByteArray();
      buf = NOTHING;
      reset();
      return taken;
    }
  }

  private static final class Gzip extends GZIPOutputStream {
    Gzip(OutputStream out, Effort effort) throws IOException {
      super(out, 8192, /* syncFlush= */ true);
      def.setLevel(effort.gzip);
    }
  }

  // Each library has a class of its own, so that a missing one stops no other from loading.

  private static final class Brotli {
    static OutputStream open(OutputStream out, Effort effort) throws IOException {
      Brotli4jLoader.ensureAvailability();
      return new BrotliOutputStream(
          out, Encoder.Parameters.create(effort.brotli, effort.windowBits), 1 << 16);
    }
  }

  private static final class Zstd {
    static OutputStream open(OutputStream out, Effort effort) throws IOException {
      return new ZstdOutputStreamNoFinalizer(out, effort.zstd).setWindowLog(effort.windowBits);
    }
  }
}
