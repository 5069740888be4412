# A shield: the edges of a CDN ask this group, and the origin is asked once for all of them.
listen: 0.0.0.0:8080
memory: 8G
group: shield

# The CDN's addresses. It must set or remove X-Forwarded-Host and X-Forwarded-Proto, and never
# pass a visitor's on.
trusted-proxies: [192.0.2.0/24, "2001:db8::/32"]

routes:
  - host: [example.org, "*.example.org"]
    origin: https://origin.example.org
    forwarded: [for, host, proto]
    rules:
      - stale-if-unreachable: 1d
