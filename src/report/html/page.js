// Lists the findings. Only what is asked for is built, so their number does not matter.
// Text reaches the page as text nodes alone, never as markup.

const FILES_AT_ONCE = 50;
const FINDINGS_AT_ONCE = 20;
const FILES_OPEN = 3;

const byId = (id) => document.getElementById(id);
const { texts, files } = JSON.parse(byId("data").textContent);
const filters = byId("filters");

function element(name, className, ...children) {
  const node = document.createElement(name);
  node.className = className;
  node.append(...children);
  return node;
}

function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** A message, with what stands in backticks set as code. */
function prose(text) {
  return text.split(/`([^`]+)`/).map((part, index) => (index % 2 ? element("code", "", part) : part));
}

/** Fills `parent` from `items`, some at first and more at each press of a button. */
function appendPaged(parent, items, step, noun, build) {
  let shown = 0;
  const button = element("button", "more");
  const showMore = (count) => {
    button.before(...items.slice(shown, shown + count).map((item, index) => build(item, shown + index)));
    shown += count;
    button.textContent = `Show more (${counted(items.length - shown, noun)} left)`;
    if (shown >= items.length) button.remove();
  };
  button.addEventListener("click", () => showMore(5 * step));
  parent.append(button);
  showMore(step);
}

function snippet([, line, , label, before, marked, after], tone) {
  if (marked === undefined) return "";
  const block = element("pre", `snippet ${tone}`);
  const rows = texts[marked].split("\n");
  rows.forEach((row, index) => {
    const [head, tail] = [index === 0 ? texts[before] : "", index === rows.length - 1 ? texts[after] : ""];
    block.append(element("span", "number", line + index), element("span", "", head, element("mark", "", row), tail));
  });
  if (texts[label]) block.append(element("span", "label", "↳ ", ...prose(texts[label])));
  return block;
}

function position([, line, column]) {
  return line ? `line ${line}, column ${column}` : "as a whole";
}

function relatedPlace(place, ownPath) {
  const [path, , , label, , marked] = place;
  const said = marked === undefined ? [": ", ...prose(texts[label])] : [];
  const name = path === ownPath ? "" : `${texts[path]}, `;
  return [element("p", "elsewhere", name, position(place), ...said), snippet(place, "related")];
}

function finding([rule, severity, message, help, unlisted, place, ...related]) {
  const [code, tone] = [texts[rule], texts[severity]];
  const explanation = byId(`about-${code}`).content.cloneNode(true);
  const badge = element("span", "badge", tone);
  return element(
    "article",
    `finding ${tone}`,
    element("header", "", badge, element("span", "rule", code), element("span", "", position(place))),
    element("p", "message", ...prose(texts[message])),
    snippet(place, tone),
    ...related.flatMap((other) => relatedPlace(other, place[0])),
    unlisted ? element("p", "elsewhere", `and ${counted(unlisted, "more place")}`) : "",
    texts[help] ? element("p", "help", element("b", "", "Help: "), ...prose(texts[help])) : "",
    element("details", "why", element("summary", "", "About this rule"), element("div", "", explanation)),
  );
}

function file({ path, findings }, index) {
  const counts = element("span", "counts");
  for (const tone of ["error", "warning"]) {
    const count = findings.filter(([, severity]) => texts[severity] === tone).length;
    if (count) counts.append(" ", element("span", `badge ${tone}`, counted(count, tone)));
  }
  const details = element("details", "file", element("summary", "", counts, element("bdi", "", path)));
  const fill = () => {
    if (details.children.length === 1) appendPaged(details, findings, FINDINGS_AT_ONCE, "finding", finding);
  };
  details.addEventListener("toggle", fill);
  details.open = index < FILES_OPEN;
  if (details.open) fill();
  return details;
}

function show() {
  const folded = (text) => text.normalize().toLowerCase();
  const [rule, severity, name] = ["rule", "severity", "file"].map((field) => filters.elements[field].value);
  const passes = (found) => (!rule || texts[found[0]] === rule) && (!severity || texts[found[1]] === severity);
  const matching = files
    .filter(([path]) => folded(texts[path]).includes(folded(name.trim())))
    .map(([path, findings]) => ({ path: texts[path], findings: findings.filter(passes) }))
    .filter(({ findings }) => findings.length > 0);
  const total = matching.reduce((sum, { findings }) => sum + findings.length, 0);
  byId("matches").textContent = total
    ? `${counted(total, "finding")} in ${counted(matching.length, "file")}`
    : "No finding passes these filters";
  byId("files").replaceChildren();
  appendPaged(byId("files"), matching, FILES_AT_ONCE, "file", file);
  for (const bar of byId("chart").children) bar.setAttribute("aria-pressed", bar.value === rule);
}

filters.addEventListener("input", show);
filters.addEventListener("submit", (event) => event.preventDefault());
// The fields are emptied only after the event.
filters.addEventListener("reset", () => setTimeout(show));
for (const bar of byId("chart").children) {
  bar.addEventListener("click", () => {
    filters.elements.rule.value = filters.elements.rule.value === bar.value ? "" : bar.value;
    show();
    byId("findings").scrollIntoView();
  });
}
show();
