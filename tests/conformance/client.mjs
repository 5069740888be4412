// Runs http-cache-tests, sending each test's requests to the given caches in turn. Prints a line
// for each test: its kind, its id, "pass" or "fail", and why. A test passes only if those that it
// depends on do. Usage: node client.mjs SUITE_DIRECTORY CACHE_URL...
// If SITE is set to an https URL, the caches are proxies, and it is asked through their tunnels.
import http from 'node:http'
import https from 'node:https'
import { createRequire } from 'node:module'
import tls from 'node:tls'
import { pathToFileURL } from 'node:url'

const [suite, ...caches] = process.argv.slice(2)
const load = (file) => import(pathToFileURL(`${suite}/${file}`))
const fetch = createRequire(`${suite}/cli.mjs`)('node-fetch')
const { runTests, getResults } = await load('client/runner.mjs')
const groups = (await load('tests/index.mjs')).default

function tunnelling (proxy) {
  const agent = new https.Agent({ keepAlive: true })
  agent.createConnection = ({ host, port }, done) => {
    http.request(proxy, { method: 'CONNECT', path: `${host}:${port}` })
      .on('connect', (response, socket) => done(null, tls.connect({ host, socket })))
      .on('error', done)
      .end()
  }
  return agent
}
const site = process.env.SITE
const agents = site ? caches.map(tunnelling) : []

const turns = new Map()
function fetchInTurn (path, init) {
  const test = path.split(/[/?]/)[2]
  const turn = turns.get(test) ?? 0
  turns.set(test, turn + 1)
  const next = turn % caches.length
  return fetch((site ?? caches[next]) + path, { ...init, agent: agents[next] })
}
// The suite's shortest lifetimes are two seconds, which a burst of first handshakes can use up.
for (const agent of agents) {
  const opening = Array.from({ length: 100 }, (_, i) => fetch(`${site}/state/${i}`, { agent }))
  for (const response of await Promise.all(opening)) await response.text()
}
await runTests(groups, fetchInTurn, false, '')

const results = getResults()
const tests = new Map(groups.flatMap((group) => group.tests).map((test) => [test.id, test]))
function fault (id) {
  const unmet = (tests.get(id).depends_on ?? []).find(fault)
  if (unmet) return `depends on ${unmet}`
  return results[id] === true ? '' : String(results[id]).replace(/\s+/g, ' ')
}
for (const id of Object.keys(results)) {
  console.log([tests.get(id).kind ?? 'required', id, fault(id) ? 'fail' : 'pass', fault(id)].join('\t'))
}
