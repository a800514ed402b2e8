// Keeps a page up to date without losing the reader's place. Every page works without it.
import "./style.css";

const main = document.querySelector("main")!;
const offline = document.getElementById("offline")!;

const isAlike = (a: Node, b: Node): boolean => a.nodeName === b.nodeName && (a as Element).id === (b as Element).id;

/** Changes only what differs, so that focus, selections, scrolling, open details and typing all stay. */
function update(shown: Node, latest: Node): void {
  if (shown.isEqualNode(latest)) return;
  if (!(shown instanceof Element && latest instanceof Element)) return void (shown.nodeValue = latest.nodeValue);
  for (const { name } of [...shown.attributes])
    if (name !== "open" && !latest.hasAttribute(name)) shown.removeAttribute(name);
  for (const { name, value } of latest.attributes)
    if (shown.getAttribute(name) !== value) shown.setAttribute(name, value);

  const wanted = [...latest.childNodes];
  // Parts with an id that have gone are taken out first, so that those after them still line up.
  for (const child of [...shown.children]) if (child.id && !wanted.some((node) => isAlike(child, node))) child.remove();
  wanted.forEach((node, index) => {
    const next = shown.childNodes[index];
    const rest = (node as Element).id ? [...shown.childNodes].slice(index) : next ? [next] : [];
    const match = rest.findIndex((child) => isAlike(child, node));
    if (match < 0) return void shown.insertBefore(node, next ?? null);
    for (const skipped of rest.slice(0, match)) skipped.remove();
    update(rest[match], node);
  });
  while (shown.childNodes.length > wanted.length) shown.lastChild!.remove();
}

async function refresh(): Promise<void> {
  // The page's own address may hold a user name and token, which fetch refuses.
  const address = location.origin + location.pathname + location.search;
  const response = await fetch(address, { signal: AbortSignal.timeout(15_000) });
  const latest = new DOMParser().parseFromString(await response.text(), "text/html").querySelector("main");
  if (!latest || response.status >= 500) throw new Error(`The server answered ${response.status}.`);
  update(main, latest);
}

// A second click, while a run is starting, would start another.
addEventListener("submit", (event) => {
  const form = event.target as HTMLFormElement;
  if (form.method === "post") form.querySelector("button")!.disabled = true;
});
addEventListener("pageshow", () => document.querySelectorAll("button").forEach((button) => (button.disabled = false)));

void (async () => {
  while (Number(main.dataset.refresh) > 0) {
    await new Promise((resolve) => setTimeout(resolve, Number(main.dataset.refresh)));
    if (document.hidden || main.querySelector("button:disabled")) continue;
    offline.hidden = await refresh().then(
      () => true,
      () => false,
    );
  }
})();
