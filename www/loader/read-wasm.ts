// Reads one of our wasm modules, wherever the script runs.

/** Compiles the module at a URL: over HTTP in a page or a worker, and from disk in Node. */
export async function readWasm(url: URL): Promise<WebAssembly.Module> {
  // Unlike an import of node:fs, this is nothing that a bundler for browsers would try to resolve.
  const node = (globalThis as { process?: Partial<NodeJS.Process> }).process;
  if (url.protocol === "file:" && node?.getBuiltinModule) {
    return WebAssembly.compile(await node.getBuiltinModule("node:fs/promises").readFile(url));
  }
  const response = await fetch(url);
  if (!response.ok) throw new Error(`HTTP ${response.status}`);
  // Compiling while downloading is quicker, but browsers allow it only with the right type.
  return response.headers.get("content-type") === "application/wasm"
    ? WebAssembly.compileStreaming(response)
    : WebAssembly.compile(await response.arrayBuffer());
}
