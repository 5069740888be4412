# Cargo registries with a sparse index, and the hosts of their crates.

# A crate's index file changes with each version and each yank, so every use is revalidated.
- path-regex:
    - '/(1/[\w-]|2/[\w-]{2}|3/[\w-]/[\w-]{3}|[\w-]{2}/[\w-]{2}/[\w-]{4,})$'
    - '/(config\.json|download)$'
    - '\.crate$'
  force-ttl: 0
  status-ttl: {301: 0, 404: 0}
  stale-if-error: 30d
  ignore-reload: true
  share-authorized: true
  response-headers: {remove: [Set-Cookie]}

# A published version never changes.
- path-regex:
    - '/[0-9]+\.[0-9]+\.[0-9]+[^/]*/download$'
    - '[/-][0-9]+\.[0-9]+\.[0-9]+[^/]*\.crate$'
  force-ttl: 365d

# Searches, owners and accounts.
- path-regex: '/api/v1/(crates|crates/[^/]+/owners|me|me/.+)$'
  bypass: true
