package covey.app.admin;

import covey.cluster.CooperativeCache;

/** A node that is ready. */
record Joined(String group, boolean forward, CooperativeCache cache) {}
