# Repositories in Maven's layout, which Gradle and sbt use too.

# Lists of versions and snapshots must agree with their checksums, so every use is revalidated.
# A 404 is kept for outages: a build asks each of its repositories for each file.
- path-regex:
    - '/(maven-metadata|archetype-catalog)\.xml[^/]*$'
    - '-SNAPSHOT/'
    - '\.(jar|pom)(\.\w+)*$'
    - '/[^/]*[0-9][^/]*/[^/]+-[^/]*[0-9][^/]*\.\w+$'
  force-ttl: 0
  status-ttl: {301: 0, 404: 0}
  stale-if-error: 30d
  ignore-reload: true
  share-authorized: true
  response-headers: {remove: [Set-Cookie]}

# VERSION/ARTIFACT-VERSION[-CLASSIFIER].EXTENSION never changes, nor do its checksums and signature.
- path-regex: '/[^/]*[0-9][^/]*/[^/]+-[^/]*[0-9][^/]*\.\w+$'
  unless: {path-regex: '/(maven-metadata|archetype-catalog)\.xml[^/]*$|-SNAPSHOT/'}
  force-ttl: 365d

# Nor does one build of a snapshot, which has its time and number in place of SNAPSHOT.
- path-regex: '-SNAPSHOT/[^/]+-[0-9]{8}\.[0-9]{6}-[0-9]+[.-][^/]+$'
  force-ttl: 365d
