// Keeps the selectors in the address, so that a view can be bookmarked or sent as a link.

/** Sets each selector from the address. Returns what it asks for that this report does not have. */
export function readAddress(selectors: HTMLSelectElement[]): string[] {
  const wanted = new URLSearchParams(`${location.hash.slice(1)}&${location.search.slice(1)}`);
  return selectors.flatMap((selector) => {
    const value = wanted.get(selector.name);
    const index = [...selector.options].findIndex((option) => option.value === value);
    selector.selectedIndex = Math.max(0, index);
    return value !== null && index < 0
      ? [`This report has no ${selector.name} “${value}”, so it shows ${selector.value}.`]
      : [];
  });
}

/** After the `#`, which a page opened from a file may change without loading again. */
export const addressOf = (selectors: HTMLSelectElement[]): string =>
  `#${new URLSearchParams(selectors.map(({ name, value }) => [name, value]))}`;
