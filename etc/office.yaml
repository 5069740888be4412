# A forward proxy for an office. Give `listen` this machine's address on the office network:
# whoever can reach the port can use the proxy.
listen: 192.0.2.10:3128
memory: 4G
group: office

rules:
  - host: [intranet.example.org, "*.intranet.example.org"]
    bypass: true
  # A package's name holds its version, so its bytes never change.
  - path: ["*.deb", "*.rpm"]
    default-ttl: 1h
  # The lists of packages do.
  - path: ["*/InRelease", "*/Release", "*/repomd.xml"]
    max-ttl: 1m
