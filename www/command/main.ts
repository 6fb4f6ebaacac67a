#!/usr/bin/env node
// `npx iftkit`. The command itself is the native one's Rust, compiled into the encoder's module.
//
// No signal has a handler here, so Ctrl+C ends the process at once, even inside the module.

import { call } from "../encoder/instance.ts";
import { messageOf } from "../loader/error.ts";
import { system } from "./system.ts";

try {
  process.exitCode = await call((wasm) => wasm.runCommand(system, process.argv.slice(2)));
} catch (error) {
  console.error(`error: ${messageOf(error)}`);
  process.exitCode = 1;
}
