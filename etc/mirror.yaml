# A mirror of a Maven repository and an npm registry. Give each `origin` the real one's URL.
#
# Maven, in settings.xml:
#   <mirror><id>covey</id><mirrorOf>*</mirrorOf><url>http://HOST:8080/_maven</url></mirror>
# npm, in .npmrc (the second line sends archives through the mirror too):
#   registry=http://HOST:8080/
#   replace-registry-host=always
listen: 0.0.0.0:8080
memory: 8G
group: mirror

rules:
  # After its lifetime a copy is revalidated, not fetched again.
  - default-ttl: 10m
    # Builds go on while a repository is down.
    stale-if-unreachable: 7d

routes:
  # No npm package's name starts with an underscore.
  - path: /_maven
    strip-path: true
    origin: https://maven.example.org/repository
    rules:
      # Maven says no-cache in every request.
      - ignore-reload: true
      # These change together with their checksums, and copies that expire at different moments
      # disagree. With 0, a copy that states no lifetime could not stand in for the repository.
      - path: ["*/maven-metadata.xml*", "*-SNAPSHOT/*", "*/archetype-catalog.xml*"]
        max-ttl: 1s

  - origin: https://npm.example.org
    rules:
      # Signing in, searches and audits.
      - path: /-/*
        bypass: true
