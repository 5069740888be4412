# Repositories for Alpine's apk.

# The index holds its own signature. Every use is revalidated.
- path: ["*/APKINDEX.tar.gz", "*/Packages.adb", "*/packages.adb", "*.apk"]
  force-ttl: 0
  status-ttl: {301: 0, 404: 0}
  stale-if-error: 30d
  ignore-reload: true
  share-authorized: true
  response-headers: {remove: [Set-Cookie]}

# NAME-VERSION-rN.apk never changes within a branch. latest-stable moves to the next branch, which
# may have another build under the same name.
- path-regex: '-[0-9][^/-]*-r[0-9]+\.apk$'
  unless: {path: "*/latest-stable/*"}
  force-ttl: 365d
