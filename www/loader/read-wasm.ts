// Reads our own files, wherever the script runs.

/** `fetch`, and in Node also for `file:` URLs. */
export async function fetchAnywhere(url: string, init?: RequestInit): Promise<Response> {
  // Unlike an import of node:fs, this is nothing that a bundler for browsers would try to resolve.
  const node = (globalThis as { process?: Partial<NodeJS.Process> }).process;
  return url.startsWith("file:") && node?.getBuiltinModule
    ? new Response(await node.getBuiltinModule("node:fs/promises").readFile(new URL(url)))
    : fetch(url, init);
}

/** Compiles the wasm module at a URL. */
export async function readWasm(url: URL, init?: RequestInit): Promise<WebAssembly.Module> {
  const response = await fetchAnywhere(url.href, init);
  if (!response.ok) throw new Error(`HTTP ${response.status}`);
  // Compiling while downloading is quicker, but browsers allow it only with the right type.
  return response.headers.get("content-type") === "application/wasm"
    ? WebAssembly.compileStreaming(response)
    : WebAssembly.compile(await response.arrayBuffer());
}
