import { ApiError } from "./api";
import type { Backend } from "./backend";

/** Sends one request to a language server of its own, which knows the ISAs as they are now. */
export async function askLanguageServer<Result>(
  backend: Pick<Backend, "connectLanguageServer" | "lostConnection">,
  method: string,
  params: object,
) {
  const socket = await backend.connectLanguageServer();
  const ask = (request: object) =>
    new Promise<Result>((resolve, reject) => {
      socket.onclose = () => reject(new ApiError(backend.lostConnection, 0));
      socket.onmessage = ({ data }) => {
        const { result, error } = JSON.parse(data as string) as { result: Result; error?: Error };
        if (error) reject(new ApiError(error.message, 400));
        else resolve(result);
      };
      socket.send(JSON.stringify({ jsonrpc: "2.0", id: 1, ...request }));
    });
  try {
    await ask({ method: "initialize", params: { capabilities: {} } });
    return await ask({ method, params });
  } finally {
    socket.close();
  }
}
