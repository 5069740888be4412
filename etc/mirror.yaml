# A mirror of a Maven repository, an npm registry and a container registry. Give each `origin` the
# real one's URL, and `follow-redirects` the hosts to which it sends its downloads.
#
# Maven, in settings.xml:
#   <mirror><id>covey</id><mirrorOf>*</mirrorOf><url>http://HOST:8080/_maven</url></mirror>
# npm, in .npmrc (the second line sends archives through the mirror too):
#   registry=http://HOST:8080/
#   replace-registry-host=always
# Podman and skopeo, in registries.conf:
#   [[registry]]
#   location = "registry.example.org"
#   mirror = [{location = "images.example.org:8080", insecure = true}]
listen: 0.0.0.0:8080
memory: 8G
group: mirror

routes:
  # No npm package's name starts with an underscore.
  - path: /_maven
    strip-path: true
    origin: https://maven.example.org/repository
    rules:
      - {preset: maven, follow-redirects: [storage.example.org]}

  - origin: https://npm.example.org
    rules:
      - {preset: npm, follow-redirects: [storage.example.org]}

  # A registry's clients start at /v2/, so it gets a second name of this machine to itself.
  - host: images.example.org
    origin: https://registry.example.org
    rules:
      - {preset: oci, follow-redirects: [storage.example.org]}
