# Registries for npm, pnpm and Yarn.

# Any path may be a package's name, so all is covered but a browser's pages and what bypasses below.
# A package's document changes with each version and tag, so every use is revalidated.
- method: GET
  unless:
    - header: {Accept: "text/html*"}
    - path-regex: '/-/(all|npm|org|package|ping|team|user|v1|verdaccio|whoami)(/|$)'
    - query: "*write=true*"
  force-ttl: 0
  status-ttl: {301: 0, 404: 0}
  stale-if-error: 30d
  ignore-reload: true
  share-authorized: true
  response-headers: {remove: [Set-Cookie]}

# Accept chooses between the full document and the abbreviated one, often without Vary.
- unless: {path: "*.tgz"}
  key-headers: Accept

# A version cannot be published twice, unless a private registry takes it for a snapshot.
- path: "*/-/*.tgz"
  unless: {path: "*-SNAPSHOT.tgz"}
  force-ttl: 365d

# Logins, tokens, searches, audits, and the read that comes before a write.
- path-regex: '/-/(all|npm|org|package|ping|team|user|v1|verdaccio|whoami)(/|$)'
  bypass: true
- query: "*write=true*"
  bypass: true
