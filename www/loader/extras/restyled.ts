// Computed style as it would be under further declarations.

/** `declarations` are by CSS name, as in `font-weight`. */
export function restyled(
  style: CSSStyleDeclaration,
  declarations: ReadonlyMap<string, string>,
): CSSStyleDeclaration {
  const resolve = (value: string) =>
    value.replace(
      /var\(\s*(--[^,)\s]+)\s*,?([^)]*)\)/g,
      (_, name: string, fallback: string) =>
        declarations.get(name) ?? (style.getPropertyValue(name) || fallback),
    );
  const read = (name: string) => {
    const value = declarations.get(name);
    const isDeclared = value && !/^(inherit|initial|unset|revert.*)$/.test(value);
    return isDeclared ? resolve(value) : undefined;
  };
  const hasVariant = [...declarations.keys()].some((name) => name.startsWith("font-variant"));
  return new Proxy(style, {
    get(_, key: string) {
      if (key === "getPropertyValue") {
        return (name: string) => read(name) ?? style.getPropertyValue(name);
      }
      // An empty shorthand sends the reader to the longhands.
      if (key === "fontVariant" && hasVariant) return "";
      const name = key.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
      return read(name) ?? (Reflect.get(style, key) as unknown);
    },
  });
}

/** The text of an element's own text nodes. */
export function ownText(element: Element): string {
  return Array.from(element.childNodes, (it) =>
    it.nodeType === Node.TEXT_NODE ? it.nodeValue : "",
  ).join("");
}
