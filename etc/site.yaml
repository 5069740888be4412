# A site on two application servers, with an API on a third.
listen: 0.0.0.0:8080
memory: 1G
group: site

routes:
  - host: [www.example.org, example.org]
    origin:
      - http://app1.example.org:3000
      - http://app2.example.org:3000
    keep-host: true
    forwarded: [for, proto]
    health-check:
      path: /health
      interval: 5s
    rules:
      - drop-query: [utm_*, fbclid, gclid]
        drop-cookies: [_ga*, _gid, _fbp]
        compress: true
        stale-while-revalidate: 30s
        stale-if-error: 1h
        response-headers:
          set: {X-Content-Type-Options: nosniff}
          remove: [Surrogate-Key, X-Powered-By]
      - path: [/admin, /admin/*]
        bypass: true
      # A visitor who has signed in gets pages from the application, and files from the cache.
      - path: /shop/*
        bypass-cookies: [session]
      - path: /static/*
        default-ttl: 1h

  # /api/users here is /v2/users there.
  - host: [www.example.org, example.org]
    path: /api
    strip-path: true
    origin: http://api.example.org:4000/v2
    forwarded: for
