package covey.app.config;

import covey.cache.ByteSize;
import covey.proxy.access.DomainListReader;
import covey.proxy.access.Domains;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The value of a setting that takes domains and files of them. The files are read when it is first
 * used, and so once for each reading of the settings.
 */
final class DomainSources {
  private static final Logger LOG = LoggerFactory.getLogger(DomainSources.class);
  private static final ByteSize LARGEST_FILE = ByteSize.mebibytes(512);

  /**
   * The spelling alone marks a file, or one that is missing would pass for a domain. None of these
   * endings is a top-level domain, as .zip, .sh, .zone and .domains are.
   */
  private static final Pattern FILE =
      Pattern.compile(
          "(?i).*[/\\\\].*|.+\\.(?:txt|text|list|lst|hosts|acl|conf|cfg|rpz|csv|dat|gz)");

  private final List<String> words;
  private @Nullable Domains loaded;

  private DomainSources(List<String> words) {
    this.words = words;
  }

  static DomainSources parse(String text) {
    List<String> words = new ArrayList<>();
    for (String item : text.split(",", -1)) {
      String whole = item.strip();
      if (isFile(whole) && Files.exists(Path.of(whole))) {
        words.add(whole); // Its name may have spaces.
      } else if (!whole.isEmpty()) {
        words.addAll(Arrays.asList(whole.split("\\s+")));
      }
    }
    for (String word : words) {
      if (word.contains("://")) {
        throw Values.refusal(
            word, "is a URL: write a domain alone, or download the list and name its file");
      }
      if (!isFile(word)) {
        Domains.canonical(word);
      }
    }
    return new DomainSources(words);
  }

  private static boolean isFile(String word) {
    return FILE.matcher(word).matches();
  }

  /** The source says where the setting was given. */
  synchronized Domains load(String source) throws ConfigException {
    if (loaded == null) {
      Domains.Builder domains = new Domains.Builder();
      List<String> mistakes = new ArrayList<>();
      for (String word : words) {
        try {
          add(word, domains, source);
        } catch (ConfigException e) {
          mistakes.add(source + ": " + e.getMessage());
        } catch (IllegalArgumentException e) {
          mistakes.add(source + ": " + word + ": " + e.getMessage());
        }
      }
      if (!mistakes.isEmpty()) {
        throw new ConfigException(mistakes);
      }
      loaded = domains.build();
    }
    return loaded;
  }

  private static void add(String word, Domains.Builder domains, String source)
      throws ConfigException {
    if (isFile(word)) {
      DomainListReader reader = new DomainListReader(domains);
      TextFile.eachLine(Path.of(word).toAbsolutePath(), LARGEST_FILE, reader::read);
      reader.finish().ifPresent(warning -> LOG.warn("{}: {}: {}", source, word, warning));
      return;
    }
    domains.add(Domains.canonical(word));
    if (new File(word).isFile()) {
      LOG.warn("{}: '{}' is taken as a domain; for the file, write ./{}", source, word, word);
    }
  }
}
