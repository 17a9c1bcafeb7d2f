export const ratio = (value, base) => `${(value / base).toFixed(2)}×`;

export const whole = (value) => Math.round(value).toLocaleString('en');

/** Prints `rows`, which are objects with the same keys, as a Markdown table. `targets` maps a target to whether it is met. */
export function report(title, rows, targets = {}) {
  const headers = Object.keys(rows[0]);
  const cells = rows.map((row) => headers.map((header) => String(row[header])));
  const widths = headers.map((header, column) => Math.max(header.length, ...cells.map((row) => row[column].length)));
  const line = (row) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`;

  console.log(`\n${title}\n`);
  console.log([headers, widths.map((width) => '-'.repeat(width)), ...cells].map(line).join('\n'));
  for (const [target, isMet] of Object.entries(targets)) console.log(`${isMet ? 'Met' : 'Missed'}: ${target}`);
}
