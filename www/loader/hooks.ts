// Wraps the browser's methods and accessors whose effects fire no event.

type Method<T> = (this: T, ...args: unknown[]) => unknown;

let depth = 0;

/** Runs the loader's own calls, of which no hook is told. */
export function unhooked<T>(action: () => T): T {
  depth++;
  try {
    return action();
  } finally {
    depth--;
  }
}

/**
 * Calls `after` whenever one of some methods or setters has been called, or with "get" as `part`,
 * one of some getters. `rewrite` may change the first argument on its way in.
 */
export function hook<T>(
  { prototype }: { prototype: T },
  names: string,
  after: (self: T, args: unknown[], result: unknown) => void,
  part?: "get",
  rewrite?: (text: string) => string,
): void {
  for (const name of names.split(" ")) {
    const parts = Object.getOwnPropertyDescriptor(prototype, name) as
      Record<string, Method<T> | undefined> | undefined;
    const key = part ?? (parts?.["set"] ? "set" : "value");
    const original = parts?.[key];
    if (!original) continue;
    Object.defineProperty(prototype, name, {
      [key](this: T, ...args: unknown[]) {
        if (rewrite && typeof args[0] === "string") args[0] = rewrite(args[0]);
        const result = original.apply(this, args);
        if (depth === 0) after(this, args, result);
        return result;
      },
    });
  }
}
