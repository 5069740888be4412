# A forward proxy for an office. Give `listen` this machine's address on the office network.
listen: 192.0.2.10:3128
memory: 4G
group: office

# Loopback and all private networks may use the proxy, unless you name your own.
# allow-clients: [192.168.10.0/24, "fd00:10::/64"]
# htpasswd: /etc/covey/users
# access-log: /var/log/covey/access.log
# access-log-user: true
deny-domains:
  - ads.example.com
  # A file of names, a hosts file or an Adblock list. A reload reads it again.
  # - /etc/covey/blocked.txt
# Ports, or ranges such as 8000-8999.
connect-ports: [443, 8443]

rules:
  - host: [intranet.example.org, "*.intranet.example.org"]
    bypass: true
  # A package's name holds its version, so its bytes never change.
  - path: ["*.deb", "*.rpm"]
    default-ttl: 1h
  # Indexes change together with their signatures and checksums. Copies with any lifetime would
  # expire at different moments and disagree, so every use is revalidated.
  - path:
      # apt
      - "*/dists/*"
      - "*/InRelease"
      - "*/Release"
      - "*/Release.gpg"
      - "*/Packages"
      - "*/Packages.*"
      - "*/Sources"
      - "*/Sources.*"
      # dnf, yum and zypper; conda
      - "*/repodata/*"
      - "*/repomd.xml*"
      - "*repodata.json*"
      # apk
      - "*/APKINDEX.tar.gz"
      # pacman
      - "*.db"
      - "*.db.*"
      - "*.files"
      - "*.files.*"
      # Maven and pip
      - "*/maven-metadata.xml*"
      - "*-SNAPSHOT/*"
      - "*/simple/*"
      # Lists of checksums
      - "*SUMS"
      - "*SUMS.*"
    max-ttl: 0
  # apt also asks for indexes by their checksums, and those never change.
  - path: "*/dists/*/by-hash/*"
    max-ttl: 30d
