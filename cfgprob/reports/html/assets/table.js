// A table that sorts and filters any number of rows, and makes elements only for those that are scrolled to.

const ROWS_AT_ONCE = 80;

/** A column has an `id`, a `title`, a `hint`, a `key` to sort by, a `cell`, and may have a `total`. */
class Table {
  constructor(columns, rows, onSort) {
    Object.assign(this, { columns, rows, matches: [], orders: new Map() });
    this.heads = columns.map((column) =>
      h(
        `th.${column.id}`,
        { scope: "col" },
        h("button", { title: column.hint, click: () => onSort(column) }, column.title),
      ),
    );
    this.totals = h("tr.totals");
    this.body = h("tbody");
    this.end = h("p.end");
    this.element = h(".sheet", h("table", h("thead", h("tr", this.heads), this.totals), this.body), this.end);
    this.watcher = new IntersectionObserver((seen) => seen.at(-1).isIntersecting && this.extend(), {
      rootMargin: "800px",
    });
  }

  /** Every word of the filter must be in a row's text; one that starts with a minus must not be. */
  show(filter, column, descending) {
    const words = filter
      .toLowerCase()
      .split(/\s+/)
      .filter((word) => word && word !== "-");
    const fits = (row) =>
      words.every((word) => (word[0] === "-" ? !row.text.includes(word.slice(1)) : row.text.includes(word)));
    this.matches = this.sorted(column, descending).filter(fits);
    this.columns.forEach((each, at) => {
      this.heads[at].setAttribute("aria-sort", each !== column ? "none" : descending ? "descending" : "ascending");
    });
    const total = addCounts(this.matches);
    this.totals.replaceChildren(...this.columns.map((each) => h(`td.${each.id}`, each.total?.(total, this.matches))));
    this.end.textContent = this.matches.length ? "" : `Nothing matches “${filter}”.`;
    this.body.replaceChildren();
    this.extend();
  }

  /** Rows without a value come last, either way. */
  sorted(column, descending) {
    const name = `${column.id} ${descending}`;
    if (!this.orders.has(name)) {
      const keyed = this.rows.map((row) => [column.key(row), row]);
      const sign = descending ? -1 : 1;
      keyed.sort(([a], [b]) => (a === null) - (b === null) || (a < b ? -sign : a > b ? sign : 0));
      this.orders.set(
        name,
        keyed.map(([, row]) => row),
      );
    }
    return this.orders.get(name);
  }

  extend() {
    const done = this.body.childElementCount;
    for (const row of this.matches.slice(done, done + ROWS_AT_ONCE)) {
      this.body.append(
        h(
          "tr",
          this.columns.map((column) => h(`td.${column.id}`, column.cell(row))),
        ),
      );
    }
    this.watcher.disconnect();
    if (this.body.childElementCount < this.matches.length) this.watcher.observe(this.end);
  }

  /** Moves the focus down or up a row. */
  step(by) {
    const row = this.body.contains(document.activeElement) && document.activeElement.closest("tr");
    if (row && !row.nextElementSibling) this.extend();
    const next = !row ? this.body.firstElementChild : by > 0 ? row.nextElementSibling : row.previousElementSibling;
    next?.querySelector("a").focus();
  }
}
