// The Rust toolchains, native and wasm, and the tools that Cargo installs.

import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { installDebian } from "./debian.ts";
import { root, target } from "./paths.ts";
import { once, output, run, type RunOptions, say, which } from "./process.ts";

const WASM = "wasm32-unknown-unknown";
const WASM_VARIABLE = "CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN";
const DEBIAN_TOOLCHAIN = ["rustc-web", "cargo-web", "rust-web-src", "lld-22"];
/** A folder of its own, or two compilers would keep rebuilding each other's work. */
const wasmTarget = join(target, "wasm");
export const tools = join(target, "tools");

const WASM_FLAGS = [
  // With bitcode beside their code, the same dependencies serve builds with and without LTO.
  "-Cembed-bitcode=yes",
  // Panic messages name source files, and must not name the builder's folders. The last match wins.
  // Cargo names this crate's own files relative to the checkout, so those need no flag.
  `--remap-path-prefix=${homedir()}=~`,
  `--remap-path-prefix=${process.env["CARGO_HOME"] ?? join(homedir(), ".cargo")}=cargo`,
];

/** Where Cargo leaves the crate when it builds it as a wasm module. */
export const wasmOutput = join(wasmTarget, WASM, "wasm", "iftkit.wasm");
/** The `iftkit` command: the one that tests build, unless IFTKIT names another. */
export const command = process.env["IFTKIT"] ?? join(target, "debug", executable("iftkit"));

export function executable(name: string): string {
  return process.platform === "win32" ? `${name}.exe` : name;
}

function requireRust(): void {
  if (!which("cargo")) throw new Error("Rust is missing. Install it from https://rustup.rs.");
}

export function cargo(args: string[], options: RunOptions = {}): Promise<void> {
  requireRust();
  return run("cargo", args, options);
}

/** Cargo's flag for tests that are too quick to repay optimising the crate for them. */
export function unoptimised(profile: "dev" | "wasm"): string {
  return `--config=profile.${profile}.package.iftkit.opt-level=0`;
}

/** Builds the integration tests, and with them the command. */
export function buildTests(): Promise<void> {
  return cargo(["test", "--test=integration", "--no-run"]);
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
export async function cargoTool(program: string, crate: string[]): Promise<string> {
  const ours = join(tools, "bin", executable(program));
  const found = which(program) ?? (existsSync(ours) ? ours : undefined);
  if (found) return found;
  say(`Installing ${program} into ${tools}`);
  const install = ["install", "--quiet", "--debug", "--force", "--root", tools, ...crate];
  const env = { CARGO_PROFILE_DEV_DEBUG: "false", CARGO_TARGET_DIR: join(tools, "install") };
  await cargo(install, { env });
  return ours;
}

/** Once the test runner is wanted, both tools are built with its feature and share dependencies. */
let toolFeatures = "";

/** Builds one of the programs in tools/, and gives its path. */
async function buildTool(name: string): Promise<string> {
  const manifest = `--manifest-path=${join(root, "tools", "Cargo.toml")}`;
  const selection = [`--example=${name}`, `--features=${toolFeatures}`];
  const env = { CARGO_TARGET_DIR: tools };
  await cargo(["build", "--quiet", manifest, ...selection], { env });
  return join(tools, "debug", "examples", executable(name));
}

/** The program that writes a module's JavaScript bindings. */
export const wasmBindgen = once(() => buildTool("bindgen"));
export const wasmTestRunner = once(() => buildTool((toolFeatures = "test-runner")));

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
    // Tests would add `test` themselves, and Cargo would then rebuild every dependency for them.
    args: ["-Zbuild-std=std,panic_abort,test"],
    env: {
      RUSTC: "/usr/bin/rustc",
      RUSTC_BOOTSTRAP: "1",
      [`${WASM_VARIABLE}_LINKER`]: "wasm-ld-22",
    },
  };
});

/** Runs `cargo VERB` for wasm with the given features. Tests and benchmarks run under Node. */
export async function cargoWasm(
  verb: string,
  features: string[],
  args: string[],
  options: RunOptions = {},
): Promise<void> {
  const toolchain = await wasmToolchain();
  const env: Record<string, string> = {
    ...options.env,
    ...toolchain.env,
    CARGO_TARGET_DIR: wasmTarget,
    // This form of RUSTFLAGS allows spaces in a path.
    CARGO_ENCODED_RUSTFLAGS: WASM_FLAGS.join("\x1f"),
  };
  if (verb === "test" || verb === "bench") env[`${WASM_VARIABLE}_RUNNER`] = await wasmTestRunner();
  const selection = ["--no-default-features", `--features=${features.join(",")}`];
  const common = ["--profile=wasm", `--target=${WASM}`, ...selection, ...toolchain.args];
  await run(toolchain.cargo, [verb, ...common, ...args], { ...options, env });
}

/** Runs `cargo test` on the tests that are for wasm. */
export function cargoWasmTest(args: string[], options: RunOptions): Promise<void> {
  return cargoWasm("test", ["wasm", "web"], ["--test=wasm", unoptimised("wasm"), ...args], options);
}
