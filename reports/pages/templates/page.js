// Adds sorting, the choice of an instance and copying. Without it, the page shows everything.
// Names reach it only as the text of elements, and it writes no HTML.
"use strict";

const all = (selector, parent = document) => [...parent.querySelectorAll(selector)];
const collator = new Intl.Collator("en", { numeric: true });

function button(content, onClick) {
  const element = document.createElement("button");
  element.type = "button";
  element.append(...content);
  element.addEventListener("click", onClick);
  return element;
}

// A click sorts upwards, a second downwards, and a third restores the order. Empty cells stay last.
function makeSortable(table) {
  const body = table.tBodies[0], original = [...body.rows], headings = all("thead th", table);
  if (original.length < 2) return;
  headings.forEach((heading, column) => {
    heading.append(button([...heading.childNodes], () => {
      const order = { ascending: "descending", descending: "none" }[heading.ariaSort] ?? "ascending";
      headings.forEach((each) => each.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", order);
      const sign = { ascending: 1, descending: -1, none: 0 }[order];
      const numeric = original.some((row) => "value" in row.cells[column].dataset);
      const key = (row) => {
        const cell = row.cells[column];
        if (numeric) return "value" in cell.dataset ? Number(cell.dataset.value) : null;
        return cell.textContent === "-" ? null : cell.textContent;
      };
      const compare = ([a], [b]) => {
        if (a === null || b === null) return Math.abs(sign) * ((a === null) - (b === null));
        return sign * (numeric ? a - b : collator.compare(a, b));
      };
      body.append(...original.map((row) => [key(row), row]).sort(compare).map(([, row]) => row));
    }));
  });
}

function addChooser(chooser) {
  const views = all(".instance"), select = chooser.querySelector("select");
  const show = (index) => {
    select.selectedIndex = (index + views.length) % views.length;
    views.forEach((view, n) => { view.hidden = n !== select.selectedIndex; });
  };
  const showLinked = () => {
    const index = views.findIndex((view) => `#${view.id}` === location.hash);
    if (index < 0) return;
    show(index);
    document.getElementById("instances").scrollIntoView();
  };
  const choose = (index) => {
    show(index);
    history.replaceState(null, "", `#${views[select.selectedIndex].id}`);
  };
  select.addEventListener("change", () => choose(select.selectedIndex));
  for (const step of all("button", chooser)) {
    step.addEventListener("click", () => choose(select.selectedIndex + Number(step.dataset.step)));
  }
  const ids = new Map(views.map((view) => [view.querySelector("h3").textContent, view.id]));
  for (const cell of all(".comparisons tbody td:not(.number)")) {
    if (!ids.has(cell.textContent)) continue;
    const link = document.createElement("a");
    link.href = `#${ids.get(cell.textContent)}`;
    link.append(...cell.childNodes);
    cell.append(link);
  }
  addEventListener("hashchange", showLinked);
  chooser.hidden = views.length < 2;
  show(0);
  showLinked();
}

function addCopyButton(block) {
  const text = block.firstElementChild;
  block.append(button(["Copy"], async (event) => {
    getSelection().selectAllChildren(text);  // so that it can be copied by hand if this is refused
    await navigator.clipboard?.writeText(text.textContent).then(
      () => { event.target.textContent = "Copied"; },
      () => {},
    );
  }));
}

all("table").forEach(makeSortable);
all(".chooser").forEach(addChooser);
all(".copy").forEach(addCopyButton);
