// What the user has typed, which outlasts every change of font and a reload.

import { useState } from "preact/hooks";

const PREFIX = "iftkit-inspector-1:";
/** A tab gets its own text back after a reload, and a new tab gets that which was typed last. */
const STORES = ["sessionStorage", "localStorage"] as const;

/** Serves alone where the browser refuses to store anything. */
const inMemory = new Map<string, unknown>();

function recall(key: string): unknown {
  try {
    const stored = STORES.map((store) => window[store].getItem(PREFIX + key));
    return JSON.parse(stored.find((it) => it !== null) ?? "null");
  } catch {
    return undefined;
  }
}

/** Like `useState`, for the one component that has a key. Files last only until a reload. */
export function useTyped<T>(key: string, initial: T): [T, (value: T) => void] {
  const [value, setValue] = useState(() => (inMemory.get(key) ?? recall(key) ?? initial) as T);
  const keep = (next: T) => {
    inMemory.set(key, next);
    setValue(next);
    const json = JSON.stringify(next, (_, it: unknown) =>
      [it].flat()[0] instanceof File ? undefined : it,
    );
    try {
      for (const store of STORES) window[store].setItem(PREFIX + key, json);
    } catch {
      // Storage is full or forbidden.
    }
  };
  return [value, keep];
}
