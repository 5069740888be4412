package covey.tests;

import static covey.tests.harness.Scenario.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import java.net.URI;
import java.nio.file.Path;
import java.util.List;

/** One person's browser on a WordPress site. */
public final class WordPressUser implements AutoCloseable {
  private final Browser browser;
  private final URI site;

  public WordPressUser(Path profile, URI site) {
    this.browser = new Browser(profile);
    this.site = site;
  }

  /** Goes to a page, and returns its HTML. */
  public String open(String target) {
    browser.open(site.resolve(target));
    return String.valueOf(browser.run("return document.documentElement.outerHTML"));
  }

  /** Has a script fetch a URL past the browser's own cache, and returns its Cache-Status. */
  public String cacheStatus(String target) {
    String script =
        """
        return fetch(arguments[0], {cache: 'reload'})
            .then(answer => answer.text().then(() => answer.headers.get('Cache-Status')))""";
    return String.valueOf(browser.run(script, target));
  }

  public void setCookies(String... cookies) {
    browser.run("arguments[0].forEach(c => document.cookie = c + '; path=/')", List.of(cookies));
  }

  public void logIn(String name, String password) {
    open("/wp-login.php");
    submit("loginform", List.of("log", name, "pwd", password));
    eventually(() -> assertThat(browser.text("h1")).contains("Dashboard"));
  }

  /** Comments on the open post, and waits to see that comment. */
  public void comment(String name, String text) {
    browser.run("document.getElementById('wp-comment-cookies-consent').checked = true");
    submit("commentform", List.of("author", name, "email", "a@example.org", "comment", text));
    eventually(() -> assertThat(browser.text("body")).contains("awaiting moderation"));
  }

  /** Replaces a post's text in the block editor, and saves it. */
  public void edit(int post, String text) {
    open("/wp-admin/post.php?action=edit&post=" + post);
    String editor = "return wp.data.select('core/editor').";
    eventually(() -> assertThat(browser.run(editor + "getCurrentPostId()")).isEqualTo((long) post));
    String save =
        """
        const editor = wp.data.dispatch('core/editor');
        editor.resetEditorBlocks([wp.blocks.createBlock('core/paragraph', {content: arguments[0]})]);
        return editor.savePost().then(() => null)""";
    browser.run(save, text);
    assertThat(browser.run(editor + "getCurrentPost().content")).asString().contains(text);
  }

  /** Takes each field's name, followed by its value. */
  private void submit(String form, List<String> fields) {
    String script =
        """
        const [id, fields] = arguments, form = document.getElementById(id);
        for (let i = 0; i < fields.length; i += 2) form.elements[fields[i]].value = fields[i + 1];
        form.querySelector('[type=submit]').click()""";
    browser.run(script, form, fields);
  }

  @Override
  public void close() {
    browser.close();
  }
}
