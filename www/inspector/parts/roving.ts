// Arrow keys for a group of items that takes one stop in the tab order.

const STEPS: Record<string, number> = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 };

/** The attributes of an item. One item of each group is its `tabStop`. */
export function rovingItem(tabStop: boolean, onClick: () => void) {
  return { "data-roving": true, tabindex: tabStop ? 0 : -1, onClick };
}

/** A group's key handler. It moves the focus, and also chooses the item if `choose` is set. */
export function rove(event: KeyboardEvent, choose = false): void {
  const group = event.currentTarget as Element;
  const items = Array.from(group.querySelectorAll<HTMLElement | SVGElement>("[data-roving]"));
  const index = items.findIndex((item) => item === event.target);
  if (index < 0 || event.altKey || event.ctrlKey || event.metaKey) return;

  const step = STEPS[event.key];
  const confirms = event.key === "Enter" || event.key === " ";
  let next = confirms ? index : { Home: 0, End: items.length - 1 }[event.key];
  if (step) next = (index + step + items.length) % items.length;
  const item = next === undefined ? undefined : items[next];
  if (!item) return;

  event.preventDefault();
  item.focus();
  // SVG elements have no `click` method.
  if (choose || confirms) item.dispatchEvent(new MouseEvent("click", { bubbles: true }));
}
