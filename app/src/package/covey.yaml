# Settings of the covey service. /usr/share/covey/docs/configuration.md lists them all, and
# /usr/share/covey/etc has examples.

# Whoever can reach this address can use the proxy.
listen: 127.0.0.1:8080
admin: 127.0.0.1:9090
memory: 256M

# Stand in front of a site. Without this, the node is a forward proxy.
#origin: http://192.0.2.9:3000

# Keep copies across restarts. The service can write only to this directory.
#disk: /var/cache/covey
#disk-size: 10G

# Join other machines. Each needs its own address, and a copy of the same secret:
#   openssl rand -base64 32 | install -m 640 -g covey /dev/stdin /etc/covey/secret
#bind: 192.0.2.11
#secret-file: /etc/covey/secret
