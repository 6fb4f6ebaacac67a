// The Rust toolchains, native and wasm, and the tools that Cargo installs.

import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { installDebian } from "./debian.ts";
import { root, target } from "./paths.ts";
import { once, output, run, say, which } from "./process.ts";

const WASM = "wasm32-unknown-unknown";
const WASM_VARIABLE = "CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN";
const DEBIAN_TOOLCHAIN = ["rustc-web", "cargo-web", "rust-web-src", "lld-22"];
/** A folder of its own, or two compilers would keep rebuilding each other's work. */
const wasmTarget = join(target, "wasm");
const tools = join(target, "tools");

/** Where Cargo leaves the crate when it builds it as a wasm module. */
export const wasmOutput = join(wasmTarget, WASM, "wasm", "iftkit.wasm");
/** The `iftkit` command: the one that tests build, unless IFTKIT names another. */
export const command = process.env["IFTKIT"] ?? join(target, "debug", "iftkit");

function requireRust(): void {
  if (!which("cargo")) throw new Error("Rust is missing. Install it from https://rustup.rs.");
}

export function cargo(args: string[], env: Record<string, string> = {}): Promise<void> {
  requireRust();
  return run("cargo", args, { env });
}

/** The version of a crate in Cargo.lock. */
export function lockedVersion(crate: string): string {
  const lock = readFileSync(join(root, "Cargo.lock"), "utf8");
  const version = new RegExp(`name = "${crate}"\\s+version = "(.+)"`).exec(lock)?.[1];
  if (!version) throw new Error(`Cargo.lock does not list ${crate}.`);
  return version;
}

/**
 * Finds a program, or installs its crate under the target folder. It is left unoptimised:
 * optimising would take minutes and save seconds.
 */
export async function cargoTool(
  program: string,
  crate: string[],
  accept: (path: string) => boolean = existsSync,
): Promise<string> {
  const ours = join(tools, "bin", program);
  const found = [which(program), ours].find((path) => path !== undefined && accept(path));
  if (found) return found;
  say(`Installing ${program} into ${tools}`);
  const install = ["install", "--quiet", "--debug", "--force", "--root", tools, ...crate];
  const env = { CARGO_PROFILE_DEV_DEBUG: "false", CARGO_TARGET_DIR: join(tools, "build") };
  await cargo([...install, "--locked"], env).catch(() => {
    say(`Trying again with the registry's latest versions of ${program}'s dependencies`);
    return cargo(install, env);
  });
  return ours;
}

/** The wasm-bindgen command, which has to match the crate's version exactly. */
export const wasmBindgen = once(() => {
  const version = lockedVersion("wasm-bindgen");
  const bins = ["--bin", "wasm-bindgen", "--bin", "wasm-bindgen-test-runner"];
  return cargoTool(
    "wasm-bindgen",
    [`wasm-bindgen-cli@${version}`, ...bins],
    (path) => output(path, ["--version"])?.split(" ")[1] === version,
  );
});

interface Toolchain {
  cargo: string;
  args: string[];
  env: Record<string, string>;
}

function hasWasmTarget(): boolean {
  const folder = output("rustc", ["--print", "target-libdir", "--target", WASM]);
  return folder !== undefined && existsSync(folder);
}

/** The usual toolchain where it has the wasm target or can get it, and otherwise Debian's. */
const wasmToolchain = once(async (): Promise<Toolchain> => {
  requireRust();
  const hasDebianToolchain = existsSync("/usr/bin/wasm-ld-22") && existsSync("/usr/bin/rustc");
  if (!hasWasmTarget() && !hasDebianToolchain && which("rustup")) {
    say(`Installing the ${WASM} target with rustup`);
    await run("rustup", ["target", "add", WASM]).catch(() => {
      say("rustup could not add the target, so Debian's Rust will build the wasm.");
    });
  }
  if (hasWasmTarget()) return { cargo: "cargo", args: [], env: {} };
  await installDebian(DEBIAN_TOOLCHAIN, `building wasm without \`rustup target add ${WASM}\``);
  return {
    cargo: "/usr/bin/cargo",
    args: [
      // Tests would add `test` themselves, and Cargo would then rebuild every dependency for them.
      "-Zbuild-std=std,panic_abort,test",
      // This crate is the slowest to compile, and little of it is used.
      "-Zprofile-hint-mostly-unused",
      "--config=profile.wasm.package.write-fonts.hint-mostly-unused=true",
    ],
    env: {
      RUSTC: "/usr/bin/rustc",
      RUSTC_BOOTSTRAP: "1",
      [`${WASM_VARIABLE}_LINKER`]: "wasm-ld-22",
    },
  };
});

/** Runs `cargo VERB` for wasm with the given features. Tests and benchmarks run under Node. */
export async function cargoWasm(verb: string, features: string[], args: string[]): Promise<void> {
  const toolchain = await wasmToolchain();
  const env: Record<string, string> = {
    ...toolchain.env,
    CARGO_TARGET_DIR: wasmTarget,
    // With bitcode beside their code, the same dependencies serve builds with and without LTO.
    [`${WASM_VARIABLE}_RUSTFLAGS`]: "-Cembed-bitcode=yes",
  };
  if (verb !== "rustc") {
    const runner = (await wasmBindgen()).replace(/(\.exe)?$/, "-test-runner$1");
    env[`${WASM_VARIABLE}_RUNNER`] = runner;
  }
  const selection = ["--no-default-features", `--features=${features.join(",")}`];
  const common = ["--profile=wasm", `--target=${WASM}`, ...selection, ...toolchain.args];
  await run(toolchain.cargo, [verb, ...common, ...args], { env });
}
