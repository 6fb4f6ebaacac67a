// Runs and measures the command, whose path is in IFTKIT.

import { execFileSync, spawn } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const iftkit = process.env["IFTKIT"] ?? "iftkit";
export const REQUEST_BYTES = 200;

export const scratch = mkdtempSync(join(tmpdir(), "iftkit-bench-"));
process.on("exit", () => {
  rmSync(scratch, { recursive: true });
});

/** Means over first visits, with the initial font. Cost is bytes plus a charge for each request. */
export interface Visit {
  cost: number;
  requests: number;
  roundTrips: number;
}

export function mean(visits: Visit[]): Visit {
  const of = (key: keyof Visit) => visits.reduce((sum, v) => sum + v[key], 0) / visits.length;
  return { cost: of("cost"), requests: of("requests"), roundTrips: of("roundTrips") };
}

export function json(args: string[]): unknown {
  return JSON.parse(execFileSync(iftkit, [...args, "--json"], { encoding: "utf8", stdio: "pipe" }));
}

/** Encodes a font into a new folder. */
export function encode(font: string, ...options: string[]): string {
  const folder = mkdtempSync(join(scratch, "encoding-"));
  json(["encode", font, "-o", folder, ...options]);
  return folder;
}

export function initialFont(encoding: string): string {
  return join(encoding, readdirSync(encoding).find((name) => name.endsWith(".woff2")) ?? "");
}

export function visit(encoding: string, pages: string[], ...options: string[]): Visit {
  const extend = ["extend", initialFont(encoding), "-o", join(scratch, "extended"), ...options];
  return mean(
    pages.map((page) => {
      const report = json([...extend, "--text", page]) as {
        initialBytes: number;
        patchBytes: number;
        patchCount: number;
        roundTrips: unknown[];
      };
      const requests = 1 + report.patchCount;
      const cost = report.initialBytes + report.patchBytes + REQUEST_BYTES * requests;
      return { cost, requests, roundTrips: 1 + report.roundTrips.length };
    }),
  );
}

/** The wall time of a program, and its peak memory where /proc tells it. */
export function time(command: string, args: string[]): Promise<{ seconds: number; mb: number }> {
  return new Promise((resolve, reject) => {
    const start = performance.now();
    const child = spawn(command, args, { stdio: "ignore" }).on("error", reject);
    let mb = NaN;
    const watch = setInterval(() => {
      const status = `/proc/${child.pid ?? 0}/status`;
      const peak = existsSync(status) && /VmHWM:\s*(\d+)/.exec(readFileSync(status, "utf8"));
      if (peak) mb = Number(peak[1]) / 1000;
    }, 20);
    child.on("close", (status) => {
      clearInterval(watch);
      if (status === 0) resolve({ seconds: (performance.now() - start) / 1000, mb });
      else reject(new Error(`${command} ${args.join(" ")} failed`));
    });
  });
}

export function table(title: string, rows: string[][]): void {
  const width = (column: number) => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  const line = (row: string[]) =>
    row.map((cell, i) => (i === 0 ? cell.padEnd(width(i)) : cell.padStart(width(i)))).join("  ");
  console.log(`\n${title}\n${rows.map(line).join("\n")}`);
}

export function whole(value: number): string {
  return Math.round(value).toLocaleString("en");
}
