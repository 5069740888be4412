// Calls to the admin API, with the token if the node wants one.

const PATIENCE_MILLIS = 20_000;
const TOKEN = "covey-admin-token";

export class Unauthorized extends Error {}

export const hasToken = () => sessionStorage.getItem(TOKEN) !== null;
export const keepToken = (token) => sessionStorage.setItem(TOKEN, token);

/** Gets, or posts if there is a body. An answer in JSON is a report, whatever its status. */
export async function call(path, body) {
  const response = await fetch(`api/${path}`, {
    method: body ? "POST" : "GET",
    body: JSON.stringify(body),
    headers: hasToken() ? { Authorization: `Bearer ${sessionStorage.getItem(TOKEN)}` } : {},
    signal: AbortSignal.timeout(PATIENCE_MILLIS),
  }).catch(() => {
    throw new Error("This node does not answer");
  });
  if (response.status === 401) throw new Unauthorized("The token is wrong");
  if (response.headers.get("Content-Type") === "application/json") return response.json();
  const isOurs = response.headers.get("Content-Type")?.startsWith("text/plain");
  throw new Error(isOurs ? (await response.text()).trim() : `Status ${response.status}`);
}
