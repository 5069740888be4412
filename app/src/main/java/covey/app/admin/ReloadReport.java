package covey.app.admin;

import java.util.List;

/**
 * The outcome of a reload.
 *
 * @param mistakes why nothing has changed, if so
 * @param needRestart the keys of settings that differ from those in force until the next start
 */
public record ReloadReport(boolean reloaded, List<String> mistakes, List<String> needRestart) {}
