# A forward proxy for an office. Give `listen` this machine's address on the office network.
listen: 192.0.2.10:3128
memory: 4G
group: office

# Loopback and all private networks may use the proxy, unless you name your own.
# allow-clients: [192.168.10.0/24, "fd00:10::/64"]
# htpasswd: /etc/covey/users
deny-domains: [ads.example.com]
connect-ports: [443, 8443]

rules:
  - host: [intranet.example.org, "*.intranet.example.org"]
    bypass: true
  # A package's name holds its version, so its bytes never change.
  - path: ["*.deb", "*.rpm"]
    default-ttl: 1h
  # The lists of packages do.
  - path: ["*/InRelease", "*/Release", "*/repomd.xml"]
    max-ttl: 1m
