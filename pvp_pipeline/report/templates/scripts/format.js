// Numbers and names as text.

const whole = (value) => value.toLocaleString("en-US");
const counted = (value, noun, plural = `${noun}s`) => `${whole(value)} ${value === 1 ? noun : plural}`;
const percent = (value, digits = 1) => `${(100 * value).toFixed(digits)}%`;
const share = (value) => (value < 0.0005 ? "<0.1%" : percent(value));
const inPoints = (gap) => counted(Number((100 * gap).toFixed(3)), "point");
const likely = (low, high) => (low === high ? "" : `likely ${whole(low)} to ${whole(high)}`);

function signed(value, digits = 1) {
  const size = Math.abs(100 * value).toFixed(digits);
  return Number(size) === 0 ? size : `${value > 0 ? "+" : "−"}${size}`;
}

const signedRange = (low, high) => `${signed(low)} to ${signed(high)}`;
const withRange = (value, low, high) => [signed(value), " ", small(`(${signedRange(low, high)})`)];

function brief(count) {
  if (count < 10000) return whole(count);
  return count < 999500 ? `${Math.round(count / 1000)}k` : `${(count / 1e6).toFixed(1)}M`;
}

function shortened(text, most) {
  const letters = [...text];
  return letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : text;
}

/** Up to `most` names out of `total`, with a count of the rest. */
function someOf(names, total, most) {
  const shown = names.slice(0, most);
  return shown.join(", ") + (total > shown.length ? ` and ${whole(total - shown.length)} more` : "");
}
