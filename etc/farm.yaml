# A forward proxy that caches a build farm's https downloads. Put your repositories' names in place
# of the examples, and make the authority for them:
#
#   covey ca /etc/covey HOST...
#
# Each client needs https_proxy=http://192.0.2.10:3128, and must trust ca.pem.
listen: 192.0.2.10:3128
memory: 4G
group: farm
# disk: /var/cache/covey
# disk-size: 500G

# Tunnels to other hosts are neither opened nor cached.
intercept:
  - apt.example.org
  - rpm.example.org
  - apk.example.org
  - maven.example.org
  - npm.example.org
  - pypi.example.org
  - files.example.org
  - conda.example.org
  - go.example.org
  - cargo.example.org
  - registry.example.org
  - models.example.org
  - downloads.example.org
intercept-cert: /etc/covey/ca.pem
intercept-key: /etc/covey/ca.key

# `covey preset KIND` prints a preset's rules. follow-redirects names the hosts to which a repository
# sends its downloads. Those need not be intercepted.
rules:
  - {host: apt.example.org, preset: apt, follow-redirects: [storage.example.org]}
  - {host: rpm.example.org, preset: rpm, follow-redirects: [storage.example.org]}
  - {host: apk.example.org, preset: apk, follow-redirects: [storage.example.org]}
  - {host: maven.example.org, preset: maven, follow-redirects: [storage.example.org]}
  - {host: npm.example.org, preset: npm, follow-redirects: [storage.example.org]}
  - {host: conda.example.org, preset: conda, follow-redirects: [storage.example.org]}
  - {host: go.example.org, preset: go, follow-redirects: [storage.example.org]}
  - {host: cargo.example.org, preset: cargo, follow-redirects: [storage.example.org]}
  - {host: registry.example.org, preset: oci, follow-redirects: [storage.example.org]}

  # This index links to files on a second host.
  - host: [pypi.example.org, files.example.org]
    preset: pypi
    follow-redirects: [storage.example.org]

  # The Hub redirects small files to itself.
  - host: models.example.org
    preset: huggingface
    follow-redirects: [models.example.org, storage.example.org]

  # Downloads that no preset knows, such as a project's releases.
  - host: downloads.example.org
    path: /releases/*
    force-ttl: 30d
    stale-if-error: 30d
    ignore-reload: true
    share-authorized: true
    response-headers: {remove: [Set-Cookie]}
    follow-redirects: [storage.example.org]
