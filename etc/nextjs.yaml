# Next.js, run by `next start`. docs/deploy/site.md adds TLS and more nodes.
# Run `covey purge --all` after each deployment, since old pages name scripts that are gone.
listen: 0.0.0.0:8080
memory: 1G
group: nextjs

routes:
  - origin: http://127.0.0.1:3000
    keep-host: true
    forwarded: [for, host, proto]

rules:
  - compress: true
    ignore-reload: true
    drop-query: [utm_*, fbclid, gclid, msclkid]
    # These are Next.js's own. From a client, they could skip middleware or make a page cacheable.
    request-headers: {remove: [X-Middleware-Subrequest, X-Now-Route-Matches]}

  - unless: {path: /_next/static/*}
    # A static page says s-maxage even if middleware guards it. So only visitors with the same
    # cookies share it. Add to this list each cookie that the server never reads.
    drop-cookies: [_ga*, _gid, _gcl_*, _fbp, _hj*, _pk_*]
    key-headers: [Cookie, RSC, X-Middleware-Prefetch]
    # Draft mode.
    bypass-cookies: [__prerender_bypass, __next_preview_data]
    # Static pages claim a year, and revalidatePath() does not reach a proxy.
    max-ttl: 5m
    # Beside s-maxage, only a rule allows stale pages.
    stale-while-revalidate: 1h
    stale-if-error: 1d
  - header: {Authorization: "*"}
    bypass: true

  # Built files have a hash in their names, and are the same for everybody.
  - path: /_next/static/*
    keep-cookies: []
