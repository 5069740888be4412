# Magento 2. docs/deploy/site.md adds TLS and more nodes.
# Choose Varnish as the caching application, and tell Magento where to purge:
#   bin/magento setup:config:set --http-cache-hosts=127.0.0.1:8080
listen: 0.0.0.0:8080
memory: 2G
group: magento
origin-timeout: 10m
# Where Magento runs.
allow-purge: 127.0.0.1

routes:
  - origin: http://127.0.0.1:8000
    keep-host: true
    forwarded: [for, proto]
    health-check: {path: /health_check.php}

rules:
  # Magento marks the pages that may be shared, and one cookie says among whom: it stands for the
  # store, the currency and the customer's group.
  - key-cookies: X-Magento-Vary
    drop-query: [utm_*, mc_*, fbclid, gclid, msclkid, srsltid]
    ignore-reload: true
    stale-while-revalidate: 5m
    stale-if-error: 3d
    compress: true
    response-headers: {remove: [X-Magento-Tags, X-Magento-Debug, X-Powered-By]}
  - path: /graphql
    key-headers: [Store, Content-Currency]

  - path: &personal ["*/customer/*", "*/checkout", "*/checkout/*", /rest/*, /health_check.php]
    bypass: true
  - header: {Authorization: "*"}
    bypass: true

  # The menu is an include. Every visitor has cookies, so only `always` compresses such a page.
  - unless: [{path: *personal}, {path: [/graphql, /static/*, /media/*]}]
    esi: true
    compress: always
  # No purge reaches a browser, so it must keep no page.
  - unless: {path: [/static/*, /media/*]}
    response-headers: {set: {Cache-Control: no-store}}
