# Debian repositories, with dists/ and pool/ or flat.

# An index must agree with the Release file that lists it, and that with its signature, so every
# use is revalidated. A 404 is kept for outages: apt tries InRelease before Release.
- path:
    - "*/dists/*"
    - "*/pool/*"
    - "*/by-hash/*"
    - "*/InRelease"
    - "*/Release"
    - "*/Release.*"
    - "*/Packages"
    - "*/Packages.*"
    - "*/Sources"
    - "*/Sources.*"
    - "*/Contents-*"
    - "*/Translation-*"
    - "*.deb"
    - "*.udeb"
    - "*.ddeb"
    - "*.dsc"
  force-ttl: 0
  status-ttl: {301: 0, 404: 0}
  stale-if-error: 30d
  ignore-reload: true
  share-authorized: true
  response-headers: {remove: [Set-Cookie]}

# A package in the pool, or with a version in its name, never changes.
- path-regex:
    - '/pool/.+\.([ud]?deb|dsc|diff\.gz|tar\.\w+(\.asc)?)$'
    - '_[0-9][^/]*\.([ud]?deb|dsc)$'
  unless: {path-regex: '[_-](latest|current)[_.+-][^/]*$'}
  force-ttl: 365d

# Nor does an index that is named by its checksum.
- path-regex: '/by-hash/(MD5Sum|SHA1|SHA256|SHA512)/[0-9a-f]+$'
  force-ttl: 365d
- path-regex: '/by-hash/(SHA256/[0-9a-f]{64}|SHA512/[0-9a-f]{128})$'
  verify-digest: true
