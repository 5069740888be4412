# Go module proxies, and the checksum database.

# Lists of versions, @latest, and queries such as main.info or v1.2.info move, so every use is
# revalidated. 404 and 410 are kept for outages: go asks for each prefix of an import path.
- path-regex:
    - '/(@|%40)(v/[^/]+|latest)$'
    - '/sumdb/'
    - '/latest$'
    - '/lookup/.+(@|%40)v'
    - '/tile/[0-9]+/'
  force-ttl: 0
  status-ttl: {301: 0, 404: 0, 410: 0}
  stale-if-error: 30d
  ignore-reload: true
  share-authorized: true
  response-headers: {remove: [Set-Cookie]}

# The files of a canonical version, which may be a pseudo-version, never change.
- path-regex: '/(@|%40)v/v[0-9]+\.[0-9]+\.[0-9]+(-([\w.!-]|%21)+)?((\+|%2[Bb])incompatible)?\.(info|mod|zip)$'
  force-ttl: 365d

# Nor do the records and tiles of the checksum database.
- path-regex:
    - '/lookup/.+(@|%40)v[0-9][^/]*$'
    - '/tile/[0-9]+/([0-9]+|data)(/x[0-9]{3})*/[0-9]{3}(\.p/[0-9]+)?$'
  force-ttl: 365d
