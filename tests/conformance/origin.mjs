// Starts the origin server of http-cache-tests on a free loopback port; by itself it would listen
// on every interface. With a certificate and its key it speaks https.
// Usage: node origin.mjs SUITE_DIRECTORY [CERTIFICATE KEY]
import net from 'node:net'
import { pathToFileURL } from 'node:url'

const [suite, certificate, key] = process.argv.slice(2)
const listen = net.Server.prototype.listen
net.Server.prototype.listen = function () {
  return listen.call(this, 0, '127.0.0.1', 4096)
}
Object.assign(process.env, {
  npm_config_protocol: certificate ? 'https' : 'http',
  npm_config_certfile: certificate,
  npm_config_keyfile: key,
  npm_config_port: '0',
  npm_config_pidfile: '/dev/null'
})
await import(pathToFileURL(`${suite}/server/server.mjs`))
