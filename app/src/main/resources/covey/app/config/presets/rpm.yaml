# Repositories for dnf, yum and zypper.

# repomd.xml must agree with its signature and with the files that it lists, so every use is
# revalidated. A 404 is kept for outages: zypper asks for signatures that may not exist.
- path:
    - "*/repodata/*"
    - "*/media.1/*"
    - "*/metalink"
    - "*/mirrorlist"
    - "*/mirror.list"
    - "*/RPM-GPG-KEY*"
    - "*.rpm"
    - "*.drpm"
  force-ttl: 0
  status-ttl: {301: 0, 404: 0}
  stale-if-error: 30d
  ignore-reload: true
  share-authorized: true
  response-headers: {remove: [Set-Cookie]}

# NAME-VERSION-RELEASE.ARCH.rpm never changes, but Rawhide's packages are signed again.
- path-regex: '-[0-9][^/-]*-[^/-]+\.\w+\.d?rpm$'
  unless: {path-regex: '/rawhide/|-latest-[^/]*$'}
  force-ttl: 365d

# Nor does metadata whose name starts with its checksum.
- path-regex: '/repodata/[0-9a-f]{32,}-[^/]+$'
  force-ttl: 365d
- path-regex: '/repodata/([0-9a-f]{64}|[0-9a-f]{128})-[^/]+$'
  verify-digest: true
