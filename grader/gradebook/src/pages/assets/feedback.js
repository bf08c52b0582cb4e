// Steps through each schedule, showing the line that runs and where the other threads stand.
// The page reads whole without this script.

/** The lines of source shown on each side of the one that runs. */
const CONTEXT = matchMedia("(max-width: 60rem)").matches ? 3 : 8;

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {string} text
 */
function element(tag, className, text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

/**
 * The line on which each thread stands once `steps` have run. A call or return leaves it on none.
 * @param {HTMLElement[]} steps
 */
function positions(steps) {
  /** @type {Map<string, string | undefined>} */
  const lines = new Map();
  for (const { dataset } of steps) lines.set(dataset.thread ?? "", dataset.at);
  return lines;
}

/**
 * Copies the lines around `id` from the listing.
 * @param {string} id
 * @param {HTMLElement[]} done the steps so far, the current one last
 */
function excerpt(id, done) {
  const centre = document.getElementById(id);
  const lines = [...(centre?.parentElement?.querySelectorAll(".line") ?? [])];
  const wanted = lines.findIndex((line) => line.id === id) - CONTEXT;
  const first = Math.max(0, Math.min(wanted, lines.length - 2 * CONTEXT - 1));
  const current = done.at(-1)?.dataset;
  const standing = [...positions(done)];

  const copy = element("div", "");
  copy.append(element("div", "gap", centre?.closest(".code")?.ariaLabel ?? ""));
  const inView = lines.slice(first, first + 2 * CONTEXT + 1);
  for (const line of inView) {
    const shown = element("div", line.id === current?.at ? "line now" : "line");
    shown.dataset.line = line.getAttribute("data-line") ?? "";
    shown.append(...line.cloneNode(true).childNodes);
    for (const [thread] of standing.filter(([, at]) => at === line.id)) {
      shown.append(element("span", thread === current?.thread ? "here moving" : "here", thread));
    }
    copy.append(shown);
  }
  const elsewhere = element("div", "elsewhere");
  for (const [thread, at] of standing) {
    const line = document.getElementById(at ?? "");
    if (line && !inView.includes(line)) {
      elsewhere.append(element("span", "here", `${thread}: line ${line.dataset.line}`));
    }
  }
  copy.append(elsewhere);
  return copy;
}

/**
 * The line to look at: the step's own, or the nearest of its thread, or of any.
 * @param {HTMLElement[]} steps
 * @param {number} index
 */
function focusOf(steps, index) {
  const [before, after] = [steps.slice(0, index + 1).reverse(), steps.slice(index)];
  const nearest = after[0]?.matches(".call") ? [...after, ...before] : [...before, ...after];
  const placed = nearest.filter((step) => step.dataset.at);
  const own = placed.find((step) => step.dataset.thread === after[0]?.dataset.thread);
  return (own ?? placed[0])?.dataset.at;
}

/**
 * Scrolls the table, and never the page.
 * @param {HTMLElement} pane
 * @param {HTMLElement} step
 */
function reveal(pane, step) {
  const cell = step.querySelector(".what")?.parentElement ?? step;
  pane.scrollTop = step.offsetTop - (pane.clientHeight - step.offsetHeight) / 2;
  pane.scrollLeft = cell.offsetLeft + cell.offsetWidth - pane.clientWidth;
}

/** @param {HTMLElement} timeline */
function animate(timeline) {
  /** @param {string} selector */
  const all = (selector) => /** @type {HTMLElement[]} */ ([...timeline.querySelectorAll(selector)]);
  const steps = all(".step");
  const [controls, pane, view] = all(".controls, .steps, .view");
  const slider = timeline.querySelector("input");
  const caption = timeline.querySelector("output");
  if (!controls || !pane || !view || !slider || !caption) return;
  const last = steps.length - 1;
  let current = 0;

  /** @param {number} wanted */
  const show = (wanted) => {
    current = Math.max(0, Math.min(wanted, last));
    const step = steps[current];
    if (!step) return;
    steps.forEach((row, index) => {
      row.ariaCurrent = index === current ? "step" : null;
      row.classList.toggle("later", index > current);
    });
    for (const button of all("[data-move]")) {
      button.ariaDisabled = String(!steps[current + Number(button.dataset.move)]);
    }
    const what = step.querySelector(".what")?.textContent;
    caption.value = `Step ${current + 1} of ${steps.length}. ${step.dataset.thread}: ${what}`;
    slider.value = String(current);
    slider.ariaValueText = caption.value;
    const focus = focusOf(steps, current);
    view.hidden = !focus;
    if (focus) view.replaceChildren(excerpt(focus, steps.slice(0, current + 1)));
    reveal(pane, step);
  };

  slider.max = String(last);
  slider.addEventListener("input", () => show(slider.valueAsNumber));
  for (const button of all("[data-move]")) {
    button.addEventListener("click", () => show(current + Number(button.dataset.move)));
  }
  for (const [index, step] of steps.entries()) step.addEventListener("click", () => show(index));
  timeline.addEventListener("keydown", (event) => {
    const [back, next] = [current - 1, current + 1];
    /** @type {Record<string, number>} */
    const keys = {
      ArrowLeft: back,
      ArrowUp: back,
      ArrowRight: next,
      ArrowDown: next,
      Home: 0,
      End: last,
    };
    const target = keys[event.key];
    const isOurs = event.target === pane || event.target instanceof HTMLButtonElement;
    if (target === undefined || !isOurs || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    show(target);
  });
  controls.hidden = false;
  show(0);
}

/** Opens whatever a link points into. */
function unfoldTarget() {
  const target = document.getElementById(location.hash.slice(1));
  const folded = target?.closest("details");
  if (folded && !folded.open) {
    folded.open = true;
    target?.scrollIntoView();
  }
}

for (const timeline of document.querySelectorAll("div.timeline")) {
  animate(/** @type {HTMLElement} */ (timeline));
}
addEventListener("hashchange", unfoldTarget);
unfoldTarget();
