// Complex chain rules.

import { type Bytes, textToBytes, toBytes } from "./files.ts";
import { callForFont } from "./instance.ts";

/** A font with rules added, and what they compiled to. */
export interface AddedRules {
  /** A plain TrueType or OpenType file. */
  font: Uint8Array<ArrayBuffer>;
  /** The new lookups, each with its index in the font and its name in the rules. */
  lookups: { index: number; name: string; kind: string }[];
  /** The subtables of the new complex chain lookups. */
  chains: ChainGraph[];
}

/** The nodes that one subtable of a complex chain lookup was compiled to. */
export interface ChainGraph {
  /** The index of its lookup. */
  lookup: number;
  /** For each class, the names of its first few glyphs. */
  classNames: string[];
  minBackup: number;
  maxLoop: number;
  /** The start node for each amount of backup, from `minBackup` up. */
  backupNodes: number[];
  nodes: {
    /** 0 unless the node is final. */
    actionId: number;
    /** A `lookup` of 0xFFFF says where matching restarts. */
    actions: { actionId: number; distance: number; lookup: number }[];
    /** A `class` of 0xFFFF is any other. */
    transitions: { class: number; node: number }[];
  }[];
}

/** Compiles rules and adds them to a font's GSUB table. An error gives the line and column. */
export function addRules(
  font: Bytes,
  rules: string | Bytes,
  { face = 0 }: { face?: number } = {},
): Promise<AddedRules> {
  return callForFont((wasm) => wasm.addRules(toBytes(font), face, textToBytes(rules)));
}
