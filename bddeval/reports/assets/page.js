// Sorts and filters the table, and draws the charts. Every number that it shows was worked out by bddeval.
"use strict";

const BLUE = "#0072b2";
const RED = "#d55e00";
const GREY = "#9aa3ab";
const PALE = "#e4e7ea";
const MOST_NAMED_POINTS = 12;
const WIDEST_LINEAR = 1.5; // in powers of ten; errors that span more start on a logarithmic scale
const WIDEST_LINEAR_SHARES = 2.3;

const element = (id) => document.getElementById(id);
const { tradeOff, ranks, charts } = JSON.parse(element("data").textContent);
const body = element("rows").tBodies[0];
const rows = [...body.rows]; // in the order of the run, by which the data lists them
const panels = document.querySelectorAll("template.panel");
const names = rows.map((row) => row.dataset.name);
let order = rows.map((_, index) => index);
let opened = null;

// Plotly reads a few HTML tags in its labels, links among them, and TeX between dollar signs.
function asLabel(text) {
  return text.replace(/[&<>$]/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

function axis(title, more = {}) {
  const style = { gridcolor: PALE, linecolor: GREY, zeroline: false, automargin: true, exponentformat: "e" };
  return { title: { text: asLabel(title), standoff: 8 }, ...style, ...more };
}

function draw(target, traces, layout) {
  const common = { margin: { l: 50, r: 15, t: 15, b: 45 }, font: { family: "system-ui, sans-serif", color: "#24292f" } };
  const settings = {
    displaylogo: false,
    responsive: true,
    modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]],
    toImageButtonOptions: { format: "svg", filename: "bddeval" },
  };
  return Plotly.react(target, traces, { ...common, ...layout }, settings);
}

// The table

function sortBy(header) {
  const isFalling = header.getAttribute("aria-sort") === "ascending";
  for (const each of header.parentElement.cells) each.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", isFalling ? "descending" : "ascending");
  const keys = ranks[header.dataset.figure] ?? rows.map((row) => row.cells[header.cellIndex].textContent);
  const collator = new Intl.Collator("en", { numeric: true });
  const compare = (a, b) => (typeof a === "string" ? collator.compare(a, b) : a - b);
  order.sort((i, j) => {
    if (keys[i] === null || keys[j] === null) return (keys[i] === null) - (keys[j] === null); // these come last
    return isFalling ? compare(keys[j], keys[i]) : compare(keys[i], keys[j]);
  });
  body.replaceChildren(); // moving the rows one by one within the table takes far longer
  body.append(...order.map((index) => rows[index]));
}

const RELATIONS = {
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
  "=": (a, b) => a === b,
};

// A word of the filter is a condition such as wce<=32, in the unit of that column, or else a part of a name.
function testOf(word) {
  const [, name, relation, number] = word.match(/^([a-z]+)(<=|>=|<|>|=)(\d*\.?\d+(?:e[-+]?\d+)?)%?$/) ?? [];
  const figure = Object.values(tradeOff.figures).find((each) => each.name.toLowerCase() === name);
  if (!figure) return (index) => names[index].toLowerCase().includes(word);
  return (index) => {
    const place = figure.places[index];
    return place !== null && RELATIONS[relation](place.value ?? Infinity, Number(number));
  };
}

function currentFront() {
  return tradeOff.fronts[`${element("metric").value},${element("cost").value}`];
}

function filterRows() {
  const text = element("filter").value.toLowerCase().replace(/\s*(<=|>=|<|>|=)\s*(?=[\d.])/g, "$1");
  const tests = text.split(/\s+/).filter(Boolean).map(testOf);
  const front = new Set(currentFront());
  if (element("front-only").checked) tests.push((index) => front.has(index));
  if (element("doubted-only").checked) tests.push((index) => rows[index].matches(".doubted, .failed"));
  rows.forEach((row, index) => {
    row.hidden = !tests.every((test) => test(index));
    row.classList.toggle("front", front.has(index));
  });
  const shown = rows.filter((row) => !row.hidden).length;
  element("count").textContent = `${shown.toLocaleString("en")} of ${rows.length.toLocaleString("en")}`;
}

// Error against cost

function currentGroup() {
  return tradeOff.groups[element("group").value]?.rows ?? [];
}

// Plotly's own logarithmic axis would drop the exact circuits, so 0 gets a place below the least error.
function logarithmicScale(places) {
  const logarithms = places.map((place) => place.log).filter((log) => log !== null);
  const least = Math.floor(logarithms.reduce((a, b) => Math.min(a, b), logarithms[0] ?? 0));
  const most = Math.ceil(logarithms.reduce((a, b) => Math.max(a, b), least));
  const stride = Math.max(1, Math.ceil((most - least) / 8));
  const zero = least - 0.7 * stride;
  const ticks = { tickvals: [zero], ticktext: ["0"] };
  for (let power = least; power <= most; power += stride) {
    for (const factor of most - least <= 2 ? [1, 2, 5] : [1]) {
      ticks.tickvals.push(power + Math.log10(factor));
      ticks.ticktext.push(Math.abs(power) <= 3 ? String(Number(`${factor}e${power}`)) : `${factor}e${power}`);
    }
  }
  return { at: (place) => place.log ?? zero, ticks };
}

function chooseScale() {
  const places = currentGroup().map((index) => tradeOff.figures[element("metric").value].places[index]);
  const logarithms = places.map((place) => place?.log ?? null).filter((log) => log !== null).sort((a, b) => a - b);
  const isTooLarge = places.some((place) => place && place.value === null);
  element("logarithmic").checked = isTooLarge || logarithms.at(-1) - logarithms[0] > WIDEST_LINEAR;
  element("logarithmic").disabled = isTooLarge;
}

function shortName(index) {
  const setting = [...element("rows").tHead.rows[0].cells].findIndex((cell) => cell.textContent.trim() === "Setting");
  const cells = [rows[index].cells[0], rows[index].cells[setting]];
  return cells.map((cell) => cell?.textContent ?? "").join(" ").trim();
}

function drawTradeOff() {
  const [error, cost] = ["metric", "cost"].map((id) => tradeOff.figures[element(id).value]);
  const group = currentGroup();
  const placed = group.filter((index) => error.places[index] && cost.places[index]);
  const scale = element("logarithmic").checked
    ? logarithmicScale(placed.map((index) => error.places[index]))
    : { at: (place) => place.value, ticks: { rangemode: "tozero" } };
  const isPlaced = new Set(placed);
  const front = currentFront().filter((index) => isPlaced.has(index));
  const isOnFront = new Set(front);
  const others = placed.filter((index) => !isOnFront.has(index));
  const hasNames = placed.length <= MOST_NAMED_POINTS;
  const figureText = (figure, index) => `${figure.name}: ${figure.places[index].text}`;
  const trace = (name, indices, color) => ({
    name,
    type: "scatter",
    x: indices.map((index) => cost.places[index].value),
    y: indices.map((index) => scale.at(error.places[index])),
    customdata: indices,
    text: hasNames ? indices.map((index) => asLabel(shortName(index))) : [],
    textposition: "top right",
    hovertext: indices.map((i) => [names[i], figureText(error, i), figureText(cost, i)].map(asLabel).join("<br>")),
    hoverinfo: "text",
    cliponaxis: false,
    mode: "markers+text",
    marker: { color, size: hasNames ? 9 : 7, opacity: indices.map((index) => (rows[index].hidden ? 0.15 : 1)) },
  });
  const frontLine = { mode: "lines+markers+text", line: { shape: "hv", color: RED, width: 1.5 } };
  const traces = [trace("Other circuits", others, GREY), { ...trace("Pareto front", front, RED), ...frontLine }];
  const missing = group.length - placed.length;
  const reason = `for lack of a proven ${error.name} or of the ${cost.name.toLowerCase()}`;
  element("not-drawn").textContent = missing ? `The chart leaves out ${missing} of ${group.length}, ${reason}.` : "";
  return draw(element("trade-off"), traces, {
    xaxis: axis(cost.title),
    yaxis: axis(error.title, scale.ticks),
    hovermode: "closest",
    showlegend: true,
  });
}

// One circuit

function drawDistribution(target, chart) {
  const shares = chart.shares.filter((share) => share > 0);
  const decades = Math.log10(Math.max(...shares)) - Math.log10(Math.min(...shares));
  const bars = {
    type: "bar",
    x: chart.centres,
    y: chart.shares,
    width: 0.85 * chart.width,
    marker: { color: BLUE, line: { color: BLUE, width: 1 } }, // the outline keeps a narrow bar visible
    hovertext: chart.errors.map((error, index) => `${error}: ${chart.shares[index]}% of the inputs`),
    hoverinfo: "text",
  };
  const yaxis = axis("Share of the inputs (%)", decades > WIDEST_LINEAR_SHARES ? { type: "log", dtick: Math.ceil(decades / 8) } : {});
  draw(target, [bars], { xaxis: axis(chart.title), yaxis });
}

function drawHeatMap(target, chart) {
  const levels = [...atob(chart.levels)].map((byte) => byte.charCodeAt(0));
  const means = levels.map((level) => (level > chart.topLevel ? null : (level / chart.topLevel) * chart.most));
  const z = [];
  while (means.length) z.push(means.splice(0, chart.columns));
  const map = {
    type: "heatmap",
    z,
    x0: chart.x.first,
    dx: chart.x.step,
    y0: chart.y.first,
    dy: chart.y.step,
    zmin: 0,
    zmax: chart.most || 1,
    colorscale: [[0, "#fcfdbf"], [0.25, "#fc8961"], [0.5, "#b73779"], [0.75, "#51127c"], [1, "#000004"]],
    colorbar: { title: { text: chart.title, side: "right" }, thickness: 14, outlinewidth: 0, exponentformat: "e" },
    hovertemplate: "about %{z:.2g}<extra></extra>",
    hoverongaps: false,
  };
  const noGrid = { showgrid: false };
  draw(target, [map], { xaxis: axis(chart.x.title, noGrid), yaxis: axis(chart.y.title, noGrid), plot_bgcolor: PALE });
}

function neighbour(direction) {
  const visible = order.filter((index) => !rows[index].hidden || index === opened);
  return visible[visible.indexOf(opened) + direction];
}

function openCircuit(index) {
  const panel = element("panel");
  opened = index;
  panel.querySelectorAll(".js-plotly-plot").forEach((chart) => Plotly.purge(chart));
  panel.replaceChildren(panels[index].content.cloneNode(true));
  element("previous").disabled = neighbour(-1) === undefined;
  element("next").disabled = neighbour(1) === undefined;
  if (!element("circuit").open) element("circuit").showModal();
  const { distribution, heatMap } = charts[index];
  if (distribution) drawDistribution(panel.querySelector(".distribution"), distribution);
  if (heatMap) drawHeatMap(panel.querySelector(".heat-map"), heatMap);
}

// Wiring

function refresh() {
  filterRows();
  return drawTradeOff();
}

async function start() {
  const offer = (id, choices) => element(id).append(...choices.map(([value, text]) => new Option(text, value)));
  offer("metric", tradeOff.metrics.map((name) => [name, tradeOff.figures[name].name]));
  offer("cost", tradeOff.costs.map((name) => [name, tradeOff.figures[name].name]));
  offer("group", tradeOff.groups.map((group, index) => [index, `${group.name} (${group.rows.length})`]));
  [element("metric").value, element("cost").value] = tradeOff.first;
  element("group-choice").hidden = tradeOff.groups.length < 2;

  for (const id of ["metric", "group"]) element(id).addEventListener("input", chooseScale);
  for (const id of ["metric", "cost", "group", "logarithmic", "filter", "front-only", "doubted-only"]) {
    element(id).addEventListener("input", refresh);
  }
  for (const header of element("rows").tHead.rows[0].cells) header.addEventListener("click", () => sortBy(header));
  rows.forEach((row, index) => row.addEventListener("click", () => openCircuit(index)));
  element("previous").addEventListener("click", () => openCircuit(neighbour(-1)));
  element("next").addEventListener("click", () => openCircuit(neighbour(1)));
  element("close").addEventListener("click", () => element("circuit").close());

  chooseScale();
  const chart = await refresh();
  chart.on("plotly_click", (event) => openCircuit(event.points[0].customdata));
}

start();
