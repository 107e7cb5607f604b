// Calls to the service.

const SIGN_IN = "/sign-in";

/** A refusal by the service, or with status 0, no answer at all. */
class Problem extends Error {
  constructor(status, { title, detail, errors } = {}) {
    super(
      detail ??
        title ??
        (status ? `The service answered ${status}.` : "The service cannot be reached."),
    );
    this.status = status;
    this.faults = errors ?? [];
  }

  get isPassing() {
    return this.status === 0 || this.status === 429 || this.status >= 500;
  }
}

let clockError = 0; // of this device, in milliseconds

/** A tablet's own clock may be far off. */
export const serverTime = () => Date.now() - clockError;

export const newKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

export const post = (url, body, { method = "POST", headers } = {}) =>
  call(url, {
    method,
    headers: { "Content-Type": "application/json", ...headers },
    body: JSON.stringify(body),
  });

export async function call(url, options) {
  const headers = { Accept: "application/json", ...options?.headers };
  let response, text;
  try {
    response = await fetch(url, { ...options, headers });
    text = await response.text();
  } catch {
    throw new Problem(0);
  }
  clockError = Date.now() - Date.parse(response.headers.get("Date")) || 0;
  if (response.status === 401 && location.pathname !== SIGN_IN) return goToSignIn();
  const isJson = response.headers.get("Content-Type")?.includes("json");
  const body = isJson && text ? JSON.parse(text) : undefined;
  if (!response.ok) throw new Problem(response.status, body);
  return body;
}

/** Never resolves, since the page is being left. */
export function goToSignIn() {
  location.replace(
    `${SIGN_IN}?${new URLSearchParams({ next: location.pathname + location.search })}`,
  );
  return new Promise(() => {});
}
