// Sorting and filtering for a table of the class "sortable".
"use strict";
for (const table of document.querySelectorAll("table.sortable")) {
  const MOST_CHOICES = 8; // a column of words with no more values than this gets a menu
  const body = table.tBodies[0], rows = [...body.rows], bar = document.createElement("div");
  const status = document.createElement("span"), menus = new Map();
  const text = (row, k) => row.cells[k].textContent.trim();

  function filter() {
    for (const row of rows) row.hidden = [...menus].some(([k, menu]) => menu.value && !text(row, k).split(", ").includes(menu.value));
    status.textContent = `${rows.filter((row) => !row.hidden).length} of ${rows.length} rows`;
  }

  function sort(head, k) {
    const sign = head.ariaSort === "ascending" ? -1 : 1;
    for (const other of head.parentNode.cells) other.ariaSort = null;
    head.ariaSort = sign > 0 ? "ascending" : "descending";
    const order = (a, b) => (!a || !b ? !a - !b : sign * (isNaN(a - b) ? a.localeCompare(b) : a - b)); // gaps last
    body.append(...rows.sort((one, other) => order(text(one, k), text(other, k))));
  }

  [...table.tHead.rows[0].cells].forEach((head, k) => {
    const name = head.textContent, button = Object.assign(document.createElement("button"), { type: "button", textContent: name });
    button.addEventListener("click", () => sort(head, k));
    head.replaceChildren(button);
    const choices = [...new Set(rows.flatMap((row) => text(row, k).split(", ")))].filter(Boolean).sort();
    if (choices.length > 1 && choices.length <= MOST_CHOICES) {
      const label = document.createElement("label"), menu = document.createElement("select");
      menu.append(new Option("any", ""), ...choices.map((choice) => new Option(choice)));
      menu.ariaLabel = name;
      menu.setAttribute("autocomplete", "off"); // or Back restores a choice that the rows do not show
      menu.addEventListener("change", filter);
      label.append(`${name} `, menu);
      bar.append(label);
      menus.set(k, menu);
    }
  });
  bar.className = "play-row table-filters";
  status.role = "status";
  bar.append(status);
  table.closest(".cell-output-display").before(bar);
  filter();
}
