"use strict";
const one = selector => document.querySelector(selector);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];

// The outline is a flat list with depths, since a real model nests deeper than HTML allows.
const outline = all(".outline > div").map(row => ({
  row, depth: Number(row.dataset.depth), toggle: row.querySelector("button"),
  text: row.querySelector(".name").textContent.toLowerCase(),
}));

function fold() {
  let closedAt = Infinity;
  for (const { row, depth, toggle } of outline) {
    const hidden = depth > closedAt;
    if (!hidden) closedAt = toggle?.getAttribute("aria-expanded") === "false" ? depth : Infinity;
    if (row.hidden !== hidden) row.hidden = hidden;
  }
}

function find() {
  const wanted = one("#find").value.trim().toLowerCase();
  let hits = 0, needed = 0;  // Going upwards, a row shallower than `needed` lies above a hit.
  for (const { row, depth, text } of [...outline].reverse()) {
    const hit = wanted !== "" && text.includes(wanted);
    row.classList.toggle("hit", hit);
    if (wanted) row.hidden = !hit && depth >= needed;
    if (hit || depth < needed) needed = depth;
    hits += hit;
  }
  one("#found").textContent = wanted && `${hits} found`;
  if (!wanted) fold();
}

const visited = [0];
// On a narrow screen a page scrolls sideways, and starts at its top gate.
function showTop() {
  const figure = one(".pages figure:not([hidden])"), top = figure?.querySelector("[data-event]")?.getBoundingClientRect();
  if (top) figure.scrollLeft += top.left + top.width / 2 - figure.getBoundingClientRect().left - figure.clientWidth / 2;
}
addEventListener("load", showTop);

function turnTo(page) {
  if (page >= one("#page").length) return;
  all(".pages figure").forEach((figure, number) => { figure.hidden = number !== page; });
  one("#page").value = page;
  showTop();
  if (visited.at(-1) !== page) visited.push(page);
}

function sortBy(heading) {
  const body = heading.closest("table").tBodies[0], column = heading.cellIndex;
  const numeric = heading.classList.contains("n"), before = heading.getAttribute("aria-sort");
  const descending = before ? before === "ascending" : numeric;
  const key = row => numeric ? Number(row.cells[column].dataset.sort || -Infinity) : row.cells[column].textContent;
  const collator = new Intl.Collator(undefined, { numeric: true });
  const compare = (a, b) => numeric ? (a > b) - (a < b) : collator.compare(a, b);
  const rows = [...body.rows].map(row => [key(row), row]);
  rows.sort((a, b) => compare(a[0], b[0]) * (descending ? -1 : 1));
  for (const [, row] of rows) body.append(row);
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", descending ? "descending" : "ascending");
}

document.addEventListener("click", ({ target }) => {
  const transfer = target.closest("[data-page]");
  if (target.matches(".outline button, [data-fold]")) {
    const toggles = target.dataset.fold ? outline.map(entry => entry.toggle).filter(Boolean) : [target];
    const open = target.dataset.fold ? target.dataset.fold === "open" : target.getAttribute("aria-expanded") === "false";
    for (const toggle of toggles) toggle.setAttribute("aria-expanded", open);
    one("#find").value = "";
    find();
  } else if (target.matches("th")) {
    sortBy(target);
  } else if (transfer) {
    turnTo(Number(transfer.dataset.page));
  } else if (target.id === "back" && visited.length > 1) {
    visited.pop();
    turnTo(visited.at(-1));
  }
});
one("#find").addEventListener("input", find);
one("#page")?.addEventListener("change", ({ target }) => turnTo(Number(target.value)));
document.addEventListener("keydown", ({ key, target }) => key === "Enter" && target.matches("th") && sortBy(target));

// On a narrow screen, a table that would cut a number short shows each row as a few labelled lines.
const narrow = matchMedia("screen and (max-width: 900px)");
function fitTables() {
  if (!narrow.matches) return all(".stacked").forEach(box => box.classList.remove("stacked"));
  for (const box of all(".scroll:not(.stacked):has(> table)").filter(box => box.scrollWidth > box.clientWidth)) {
    const headings = all("th", box).map(heading => heading.textContent);
    for (const cell of all("td", box)) {
      if ((cell.cellIndex || cell.matches(".n")) && headings[cell.cellIndex]) cell.dataset.label = headings[cell.cellIndex];
    }
    box.classList.add("stacked");
  }
}
new MutationObserver(fitTables).observe(one("main"), { childList: true, subtree: true });
addEventListener("resize", fitTables);
fitTables();
