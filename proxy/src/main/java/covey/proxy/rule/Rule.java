package covey.proxy.rule;

/**
 * The operator's say about some requests.
 *
 * @param source where it is written, for a person
 */
public record Rule(String source, Condition condition, Actions actions) {}
