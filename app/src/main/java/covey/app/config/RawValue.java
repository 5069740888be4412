package covey.app.config;

/**
 * A value as it was written.
 *
 * @param source where, for a person: a flag, a variable, or a file's name, line and key
 */
record RawValue(String text, String source) {}
