// Sorting, filtering and copying. The page is complete without them.
const words = new Intl.Collator('en', { numeric: true });

function sortBy(heading, body) {
  const sign = heading.ariaSort === 'ascending' ? -1 : 1;
  for (const other of heading.parentElement.cells) other.ariaSort = null;
  heading.ariaSort = sign > 0 ? 'ascending' : 'descending';
  const numeric = heading.classList.contains('n');
  const keyed = [...body.rows].map(row => {
    const cell = row.cells[heading.cellIndex];
    return { row, key: numeric ? Number(cell.dataset.value) : cell.textContent };
  });

  // Cells without a number come last in both directions.
  keyed.sort((a, b) => numeric ? isNaN(a.key) - isNaN(b.key) || sign * (a.key - b.key) || 0 : sign * words.compare(a.key, b.key));
  body.replaceChildren(...keyed.map(entry => entry.row));
}

for (const frame of document.querySelectorAll('.sortable')) {
  const body = frame.querySelector('tbody');
  for (const heading of frame.querySelectorAll('th')) {
    const button = document.createElement('button');
    button.append(...heading.childNodes);
    heading.append(button);
    heading.addEventListener('click', () => sortBy(heading, body));
  }

  const filter = Object.assign(document.createElement('input'), { type: 'search', placeholder: 'Filter, such as: Fdt differs', ariaLabel: 'Filter the rows' });
  filter.addEventListener('input', () => {
    const wanted = filter.value.toLowerCase().split(/\s+/);
    for (const row of body.rows) {
      const text = [...row.cells].map(cell => cell.textContent).join(' ').toLowerCase();
      row.hidden = !wanted.every(word => text.includes(word));
    }
  });
  frame.before(filter);
}

for (const script of navigator.clipboard ? document.querySelectorAll('pre.script') : []) {
  const button = Object.assign(document.createElement('button'), { className: 'copy', textContent: 'Copy the script' });
  button.addEventListener('click', () => navigator.clipboard.writeText(script.textContent).then(() => { button.textContent = 'Copied'; }));
  script.after(button);
}
