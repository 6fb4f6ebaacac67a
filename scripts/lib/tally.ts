// Adds up what Cargo's and Node's test runners report, for one closing summary.

import { stripVTControlCharacters } from "node:util";

const RUST_TOTALS = /^test result: .* (\d+) passed; (\d+) failed; (\d+) ignored/gm;
const RUST_SKIP = /^test .* \.\.\. ignored, (.+)$/gm;
const NODE_TOTALS = /^ℹ pass (\d+)\s+ℹ fail (\d+)\s+ℹ cancelled \d+\s+ℹ skipped (\d+)/gm;
const NODE_SKIP = /^\s*﹣ .* # (.+)$/gm;
const NODE_FAILURE = /^test at (.+):\d+:\d+\r?\n✖ (.+)$/gm;

export interface Failure {
  file: string;
  name: string;
}

/** The tests that a run of Node's test runner lists as failed. */
export function nodeFailures(printed: string): Failure[] {
  const listed = stripVTControlCharacters(printed).matchAll(NODE_FAILURE);
  return Array.from(listed, ([, file = "", name = ""]) => ({ file, name }));
}

export class Tally {
  #totals = [0, 0, 0];
  /** How many tests were skipped for each reason. */
  #reasons = new Map<string, number>();
  #unsteady: string[] = [];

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

  /** Counts tests that failed, and then passed at a second try, as passed. */
  passedAgain(failures: Failure[]): void {
    this.#add([failures.length, -Math.min(failures.length, this.#totals[1] ?? 0), 0]);
    this.#unsteady.push(...failures.map(({ name }) => `Passed only at a second try: ${name}`));
  }

  summary(): string {
    const [passed = 0, failed = 0, skipped = 0] = this.#totals;
    const reasons = [...this.#reasons].map(([reason, count]) => `Skipped ${count}: ${reason}`);
    const totals = `${passed} passed, ${failed} failed, ${skipped} skipped`;
    return [...this.#unsteady, ...reasons, totals].join("\n");
  }

  #add(counts: number[]): void {
    this.#totals = this.#totals.map((total, index) => total + (counts[index] ?? 0));
  }

  #explain(reason: string, count: number): void {
    this.#reasons.set(reason, (this.#reasons.get(reason) ?? 0) + count);
  }
}
