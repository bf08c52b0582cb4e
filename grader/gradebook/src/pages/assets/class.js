// Sorts and searches the table, and shows one assignment's figures at a time.
// The page reads whole without this script.

const collator = new Intl.Collator(undefined, { numeric: true, sensitivity: "base" });

/**
 * Without case or accents, so that "jose" finds "José".
 * @param {string} text
 */
function folded(text) {
  return text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
}

/**
 * What a cell is sorted by: a number, text, or "" for nothing.
 * @param {HTMLTableCellElement | undefined} cell
 */
function keyOf(cell) {
  const value = cell?.dataset.value;
  return value ? Number(value) : (value ?? cell?.textContent?.trim() ?? "");
}

/**
 * @param {HTMLTableElement} table
 * @param {HTMLTableRowElement[]} rows in the order that breaks ties
 */
function makeSortable(table, rows) {
  const headings = [...(table.tHead?.querySelectorAll("th") ?? [])];
  for (const [column, heading] of headings.entries()) {
    heading.addEventListener("click", () => {
      const direction = heading.ariaSort === "ascending" ? -1 : 1;
      for (const other of headings) other.ariaSort = null;
      heading.ariaSort = direction === 1 ? "ascending" : "descending";
      const keyed = rows.map((row) => ({ row, key: keyOf(row.cells[column]) }));
      keyed.sort(({ key: a }, { key: b }) => {
        // An empty cell comes last in both directions.
        if (a === "" || b === "") return Number(a === "") - Number(b === "");
        const bothNumbers = typeof a === "number" && typeof b === "number";
        return direction * (bothNumbers ? a - b : collator.compare(String(a), String(b)));
      });
      table.tBodies[0]?.append(...keyed.map(({ row }) => row));
    });
  }
}

/**
 * @param {HTMLElement} finder
 * @param {HTMLTableRowElement[]} rows
 */
function makeSearchable(finder, rows) {
  const input = finder.querySelector("input");
  const count = finder.querySelector("output");
  if (!input || !count) return;
  const indexed = rows.map((row) => ({
    row,
    text: folded(row.textContent ?? ""),
    failed: folded(row.getAttribute("data-failed") ?? "").split(" "),
  }));
  const search = () => {
    const words = folded(input.value).split(/\s+/);
    for (const { row, text, failed } of indexed) {
      // A row does not show its failed checks, so only a check's whole name finds them.
      const has = (/** @type {string} */ word) =>
        text.includes(word) || failed.some((path) => `/${path}`.endsWith(`/${word}`));
      row.hidden = !words.every(has);
    }
    count.value = `${rows.filter((row) => !row.hidden).length} of ${rows.length} shown`;
  };
  input.addEventListener("input", search);
  for (const link of document.querySelectorAll("[data-search]")) {
    link.addEventListener("click", () => {
      input.value = link.getAttribute("data-search") ?? "";
      search();
    });
  }
  addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.target === input) return;
    event.preventDefault();
    input.focus();
  });
  // After Back, the browser fills the box in again, and sends no `input` event.
  addEventListener("pageshow", search);
  finder.hidden = false;
  search();
}

function makePanelsChoosable() {
  const chooser = document.getElementById("chooser");
  const select = chooser?.querySelector("select");
  const choose = () => {
    for (const [index, panel] of document.querySelectorAll(".panel").entries()) {
      panel.toggleAttribute("hidden", index !== (select?.selectedIndex ?? 0));
    }
  };
  select?.addEventListener("change", choose);
  addEventListener("pageshow", choose);
  chooser?.removeAttribute("hidden");
  document.body.classList.add("chosen");
  choose();
}

const table = document.querySelector("table");
const finder = document.getElementById("finder");
if (table && finder) {
  const rows = [...(table.tBodies[0]?.rows ?? [])];
  makeSortable(table, rows);
  makeSearchable(finder, rows);
}
makePanelsChoosable();
