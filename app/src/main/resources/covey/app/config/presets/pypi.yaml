# Python package indexes, and the hosts of their files.

# A project's page changes with each release, so every use is revalidated. Accept chooses between
# HTML and JSON, often without Vary. A 404 is kept for outages: pip asks each of its indexes.
- path-regex: '/(\+|%2[Bb])?simple(/[^/]*/?)?$|/pypi/[^/]+(/[^/]+)?/json/?$'
  key-headers: Accept
  force-ttl: 0
  status-ttl: {301: 0, 404: 0}
  stale-if-error: 30d
  ignore-reload: true
  share-authorized: true
  response-headers: {remove: [Set-Cookie]}

# An index under any other path is known by what the installer accepts.
- header: {Accept: "*application/vnd.pypi.simple.*"}
  key-headers: Accept
  force-ttl: 0
  status-ttl: {301: 0, 404: 0}
  stale-if-error: 30d
  ignore-reload: true
  share-authorized: true
  response-headers: {remove: [Set-Cookie]}

# Wheels, source archives and their metadata. A file's name cannot be used twice.
- path-regex: '-[0-9][^/]*\.(whl|egg|zip|tgz|tar\.(gz|bz2|xz))(\.metadata|\.asc)?$'
  unless: {path: "*/latest/*"}
  force-ttl: 365d
  status-ttl: {301: 0, 404: 0}
  stale-if-error: 30d
  ignore-reload: true
  share-authorized: true
  response-headers: {remove: [Set-Cookie]}

# Logins, tokens, uploads and searches, but not the projects that have such names.
- path-regex: '/(account/[a-z-]+|_/oidc/[a-z-]+|legacy|search)/?$'
  unless: {path: "*simple/*"}
  bypass: true
