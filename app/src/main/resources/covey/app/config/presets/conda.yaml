# Channels for conda, mamba and pixi.

# The forms of an index must agree, so every use is revalidated. A 404 is kept for outages: clients
# try shards and repodata.json.zst before repodata.json.
- path-regex:
    - '/(\w*repodata\w*|channeldata|run_exports|notices|key_mgr|[0-9]+\.root)\.(json|jlap)[^/]*$'
    - '\.(msgpack\.zst|conda|tar\.bz2)$'
  force-ttl: 0
  status-ttl: {301: 0, 404: 0}
  stale-if-error: 30d
  ignore-reload: true
  share-authorized: true
  response-headers: {remove: [Set-Cookie]}

# NAME-VERSION-BUILD never changes.
- path-regex: '/[^/]+-[^/-]+-[^/-]+\.(conda|tar\.bz2)$'
  force-ttl: 365d

# Nor does a shard of the index, which is named by its SHA-256.
- path-regex: '/[0-9a-f]{64}\.msgpack\.zst$'
  force-ttl: 365d
  verify-digest: true

# A token in the path would become part of the key, which peers and operators see.
- path: "*/t/*/*"
  bypass: true
