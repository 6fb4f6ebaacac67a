// Wraps the browser's methods and setters whose effects fire no event.

type Method<T> = (this: T, ...args: unknown[]) => unknown;

/**
 * Calls `after` whenever one of some methods or setters has been called. `rewrite` may change the
 * first argument on its way in. With "get" as `part`, it wraps getters.
 */
export function hook<T>(
  prototype: T,
  names: string,
  after: (self: T, result: unknown, args: unknown[]) => void,
  rewrite?: (text: string) => string,
  part?: "get",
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
        after(this, result, args);
        return result;
      },
    });
  }
}
