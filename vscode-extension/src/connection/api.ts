import { platform } from "#platform";

import { apiUrl, authorization, describeRefusal, type Server } from "./server";

/** Calls a route of docs/api.md. A failure's message is fit to show. */
export async function callApi<Result>(
  server: Server,
  method: string,
  route: string,
  body?: object,
): Promise<Result> {
  const answer = await platform.request(server, {
    url: apiUrl(server, route),
    method,
    headers: { ...authorization(server), ...(body && { "content-type": "application/json" }) },
    body: body && JSON.stringify(body),
  });
  if (answer.status >= 300) throw describeRefusal(server, answer);
  try {
    return JSON.parse(answer.body) as Result;
  } catch {
    throw new Error(`${server.base} did not answer as a Steplab server does.`);
  }
}
