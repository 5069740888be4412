// Starts the origin server of http-cache-tests on a free loopback port; by itself it would listen
// on every interface. Usage: node origin.mjs SUITE_DIRECTORY
import net from 'node:net'
import { pathToFileURL } from 'node:url'

const listen = net.Server.prototype.listen
net.Server.prototype.listen = function () {
  return listen.call(this, 0, '127.0.0.1', 4096)
}
Object.assign(process.env, {
  npm_config_protocol: 'http',
  npm_config_port: '0',
  npm_config_pidfile: '/dev/null'
})
await import(pathToFileURL(`${process.argv[2]}/server/server.mjs`))
