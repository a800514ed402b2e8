type Child = Node | string | false | undefined;

/** Text from the data is only ever set as text, never as markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string>,
  ...children: (Child | Child[])[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  for (const child of children.flat()) if (child) made.append(child);
  return made;
}

export function button(attributes: Record<string, string>, onClick: () => void, ...children: Child[]): HTMLElement {
  const made = element("button", { type: "button", ...attributes }, children);
  made.addEventListener("click", onClick);
  return made;
}

export const figureCaption = ({ title, caption }: { title: string; caption?: string }): HTMLElement =>
  element("figcaption", {}, element("h3", {}, title), caption && element("p", { class: "quiet" }, caption));
