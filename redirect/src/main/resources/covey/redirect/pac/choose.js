// The low 32 bits of a product. In halves, because a number holds only 53 bits.
function times(a, b) {
  return (((a >>> 16) * b << 16) + (a & 0xffff) * b) | 0;
}

// FNV-1a.
function digest(key) {
  var hash = 0x811c9dc5;
  for (var i = 0; i < key.length; i++) {
    hash = times(hash ^ key.charCodeAt(i), 0x01000193);
  }
  return hash;
}

// The finaliser of MurmurHash3.
function mix(value) {
  var hash = times(value ^ (value >>> 16), 0x85ebca6b);
  hash = times(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

// The URL as the nodes spell it, or null if they do not serve its scheme.
function keyOf(url) {
  var parts = /^(?:http|ws)(s?):\/\/(?:[^\/?#]*@)?([^\/?#]*)\/?([^#]*)/i.exec(url);
  if (!parts) {
    return null;
  }
  var authority = parts[2].toLowerCase().replace(parts[1] ? /:(443)?$/ : /:(80)?$/, "");
  return (parts[1] ? "https://" : "http://") + authority + "/" + parts[3];
}

// The URL's home first, then each proxy that would be home without those before it.
function FindProxyForURL(url, host) {
  var key = keyOf(url);
  if (key === null) {
    return "DIRECT";
  }
  var hash = digest(key);
  var ranking = [];
  var i;
  for (i = 0; i < proxies.length; i++) {
    var draw = ((mix(hash ^ proxies[i].seed) >>> 0) + 0.5) / 4294967296;
    ranking[i] = { index: i, score: proxies[i].weight / -Math.log(draw) };
  }
  ranking.sort(function (a, b) {
    return b.score - a.score || a.index - b.index;
  });
  var choices = [];
  for (i = 0; i < ranking.length; i++) {
    choices[i] = proxies[ranking[i].index].directive;
  }
  return choices.join("; ");
}
