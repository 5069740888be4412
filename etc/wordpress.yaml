# WordPress, with or without WooCommerce. docs/deploy/site.md adds TLS and more nodes.
listen: 0.0.0.0:8080
memory: 1G
group: wordpress
# Where WordPress runs. The Proxy Cache Purge plug-in then purges a post when it changes.
allow-purge: 127.0.0.1

routes:
  - origin: http://127.0.0.1:8000
    keep-host: true
    forwarded: [for, proto]

rules:
  - compress: true
  # WordPress states no lifetime for a visitor's page, and answers 500 without its database.
  - method: GET
    keep-cookies: []
    drop-query: [utm_*, fbclid, gclid, msclkid]
    ignore-reload: true
    default-ttl: 10m
    stale-while-revalidate: 1m
    stale-if-error: 1d

  # Whoever has logged in, commented, unlocked a post or filled a cart gets pages of their own.
  # Add any cookie that a plug-in reads, since WordPress is not sent the others.
  - cookie:
      - wordpress_logged_in_*
      - comment_author_*
      - wp-postpass_*
      - wp_woocommerce_session_*
      - woocommerce_items_in_cart
    bypass: true
    keep-cookies: "*"
  - path-regex: ['/wp-(admin|json)', '/(wp-.*|xmlrpc)\.php', '^/(cart|checkout|my-account)/']
    bypass: true
    keep-cookies: "*"
  - query: ["*rest_route=*", "*add-to-cart=*", "*wc-ajax=*"]
    bypass: true
    keep-cookies: "*"

  # Files are the same for everybody.
  - path-regex: '/wp-(admin|content|includes)/.*\.(css|js|png|jpe?g|gif|webp|avif|svg|ico|woff2?|ttf)$'
    bypass: false
    keep-cookies: []
    default-ttl: 1d
