/** Requests to the public API. A failure becomes an `ApiError` in the server's own words. */

export class ApiError extends Error {
  /** `problem` is the RFC 9457 document, which may have a `cell`. */
  constructor(problem) {
    super(problem.detail);
    this.problem = problem;
  }
}

export const address = (path) => `/api/v1${path}`;

/** Send `body`, which is a form, JSON text, or data to write as JSON. Return the answer's blob. */
export async function request(method, path, body, options = {}) {
  const init = { method, body, ...options };
  if (body !== undefined && !(body instanceof FormData)) {
    init.headers = { "Content-Type": "application/json" };
    if (typeof body !== "string") init.body = JSON.stringify(body);
  }
  let response;
  let blob;
  try {
    response = await fetch(address(path), init);
    blob = await response.blob();
  } catch (error) {
    if (error.name === "AbortError") throw error;
    throw new ApiError({ detail: "The server does not answer. Check that it is running." });
  }
  if (response.ok) return blob;
  if (blob.type.startsWith("application/problem+json")) throw new ApiError(await readJson(blob));
  throw new ApiError({
    status: response.status,
    detail: `The server answered ${response.status}.`,
  });
}

export const readJson = async (blob) => JSON.parse(await blob.text());

/** Make a request whose answer is JSON. */
export const call = async (...parts) => readJson(await request(...parts));
