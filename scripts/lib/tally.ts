// Adds up what Cargo's and Node's test runners report, for one closing summary.

import { stripVTControlCharacters } from "node:util";

const RUST_TOTALS = /^test result: .* (\d+) passed; (\d+) failed; (\d+) ignored/gm;
const RUST_SKIP = /^test .* \.\.\. ignored, (.+)$/gm;
const NODE_TOTALS = /^ℹ pass (\d+)\s+ℹ fail (\d+)\s+ℹ cancelled \d+\s+ℹ skipped (\d+)/gm;
const NODE_SKIP = /^\s*﹣ .* # (.+)$/gm;

export class Tally {
  #totals = [0, 0, 0];
  /** How many tests were skipped for each reason. */
  #reasons = new Map<string, number>();

  /** Reads all that one run of a test runner printed. */
  read(printed: string): void {
    const text = stripVTControlCharacters(printed);
    const all = (...patterns: RegExp[]) => patterns.flatMap((it) => [...text.matchAll(it)]);
    for (const [, ...counts] of all(RUST_TOTALS, NODE_TOTALS)) this.#add(counts.map(Number));
    for (const [, reason = ""] of all(RUST_SKIP, NODE_SKIP)) this.#explain(reason, 1);
  }

  /** Counts tests that no runner was started for. */
  skip(count: number, reason: string): void {
    this.#add([0, 0, count]);
    this.#explain(reason, count);
  }

  summary(): string {
    const [passed = 0, failed = 0, skipped = 0] = this.#totals;
    const reasons = [...this.#reasons].map(([reason, count]) => `Skipped ${count}: ${reason}`);
    const totals = `${passed} passed, ${failed} failed, ${skipped} skipped`;
    return [...reasons, totals].join("\n");
  }

  #add(counts: number[]): void {
    this.#totals = this.#totals.map((total, index) => total + (counts[index] ?? 0));
  }

  #explain(reason: string, count: number): void {
    this.#reasons.set(reason, (this.#reasons.get(reason) ?? 0) + count);
  }
}
