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
  # Builds go on while a repository is down.
  - stale-if-unreachable: 7d

routes:
  # No npm package's name starts with an underscore.
  - path: /_maven
    strip-path: true
    origin: https://maven.example.org/repository
    rules:
      - default-ttl: 365d
      - path: ["*/maven-metadata.xml*", "*-SNAPSHOT/*"]
        default-ttl: 5m
        max-ttl: 5m

  - origin: https://npm.example.org
    rules:
      - default-ttl: 5m
      - path: "*/-/*.tgz"
        default-ttl: 365d
      - path: /-/*
        bypass: true
