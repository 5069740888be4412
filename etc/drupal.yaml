# Drupal 8 or later. docs/deploy/site.md adds TLS and more nodes.
# Drupal forbids caching until "Browser and proxy cache maximum age" is set, under Performance.
# In settings.php, set reverse_proxy and list the nodes in reverse_proxy_addresses.
listen: 0.0.0.0:8080
memory: 1G
group: drupal
origin-timeout: 5m
# Where Drupal runs. Have a purger of the Purge module send BAN, with the tags in Cache-Tags.
allow-purge: 127.0.0.1

routes:
  - origin: http://127.0.0.1:8000
    keep-host: true
    forwarded: [for, proto]

rules:
  - compress: true
    response-headers:
      remove: [Cache-Tags, Purge-Cache-Tags, X-Drupal-Cache-Tags, X-Drupal-Cache-Contexts]
  # Pages vary by Cookie, so visitors share one only without their cookies.
  - method: GET
    keep-cookies: []
    drop-query: [utm_*, fbclid, gclid, msclkid]
    ignore-reload: true
    stale-while-revalidate: 1m
    stale-if-error: 6h

  # Logins and carts are sessions. Add any cookie that a module reads: Drupal is not sent the others.
  - cookie: [SESS*, SSESS*, NO_CACHE]
    bypass: true
    keep-cookies: "*"
  - path: [/admin, /admin/*, /cron/*, /system/files/*, /update.php*, /core/*.php*]
    bypass: true
    keep-cookies: "*"

  # Public files are the same for everybody.
  - path-regex: &files
      '^/(core|modules|themes|libraries|sites)/.*\.(css|js|png|jpe?g|gif|webp|avif|svg|ico|woff2?|ttf)$'
    bypass: false
    keep-cookies: []
    default-ttl: 1d
  # No purge reaches a browser, so it must ask again for each page.
  - unless: {path-regex: *files}
    response-headers: {add: {Cache-Control: no-cache}}
