"use strict";

// Okabe and Ito's colours, which the colour-blind can tell apart.
const COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#000000", "#999999", "#8a7d00", "#5d3a9b"];
const SHAPES = ["circle", "triangle", "rect", "rectRot", "crossRot"];
const FAMILIES = ["minimal", "direct", "symmetric", "toom-cook", "ffa", "custom"];
const INK = "#1c2128";

const STYLES = {
  dots: (colour, i) => ({ backgroundColor: colour + "b0", borderColor: colour, pointStyle: SHAPES[i % 5], pointRadius: 4, pointHoverRadius: 7 }),
  line: (colour, i) => ({ ...STYLES.dots(colour, i), showLine: true, borderWidth: 1.5, pointRadius: 3 }),
  curve: (colour, i) => ({
    borderColor: colour, showLine: true, pointRadius: 0, pointStyle: "line", order: -i,
    borderWidth: i === 0 ? 4 : 1.5, borderDash: i > 1 ? [6, 3] : [],
  }),
  front: () => ({ borderColor: INK, showLine: true, stepped: "before", borderWidth: 1, pointRadius: 0, pointStyle: "line", order: -1 }),
  featured: () => ({ borderColor: INK, backgroundColor: "#0000", borderWidth: 2, pointRadius: 10, pointHoverRadius: 10, order: -2 }),
  rival: () => ({ ...STYLES.featured(), pointStyle: "rect", borderWidth: 1.5, pointRadius: 12, pointHoverRadius: 12 }),
  level: () => ({ borderColor: "#a33a00", showLine: true, borderWidth: 1, borderDash: [6, 4], pointRadius: 0, pointStyle: "line", order: 1 }),
  mask: () => ({ ...STYLES.level(), borderWidth: 2, borderDash: [], order: -9 }),
  bars: (colour) => ({ backgroundColor: colour }),
};

/** An SQNR with no error is drawn on a line of its own above all others; null if the chart has none. */
function ceilingOf(marks) {
  if (marks.every((mark) => mark.y !== null)) return null;
  const highest = marks.reduce((most, mark) => Math.max(most, mark.y ?? 0), 0);
  return Math.ceil(highest / 20 + 0.75) * 20;
}

function pointsOf(series, ceiling, xs) {
  if (series.style === "bars") return series.marks.map((mark) => mark.y);
  if (series.style === "level") return xs.map((x) => ({ x, y: series.marks[0].y }));
  return series.marks.map((mark) => ({ x: mark.x, y: mark.y ?? ceiling }));
}

function scalesOf(spec, ceiling) {
  const x = { title: { display: spec.x_label !== "", text: spec.x_label } };
  const y = { title: { display: true, text: spec.y_label } };
  if (spec.categories.length === 0 && spec.series[0].marks.every((mark) => Number.isInteger(mark.x))) x.ticks = { precision: 0 };
  if (ceiling !== null) {
    const hasFigures = spec.series.some((series) => series.marks.some((mark) => mark.y !== null));
    y.max = ceiling;
    y.ticks = { callback: (value) => (value === ceiling ? "no error" : hasFigures ? value : null) };
    y.afterFit = (scale) => (scale.width = Math.max(scale.width, 84));
  }
  return { x, y };
}

function tooltipOf(spec) {
  const isCurve = spec.series[0].style === "curve";
  const detailsOf = (item) => spec.series[item.datasetIndex].marks[item.dataIndex]?.details;
  return {
    // Many designs can share a spot; the table lists them all.
    filter: (item, i, items) => (isCurve ? item.dataset.label !== "mask" : item === items.find(detailsOf)),
    callbacks: {
      title: (items) => (isCurve && items.length > 0 ? `at ${items[0].parsed.x.toFixed(3)}` : ""),
      label: (item) => (isCurve ? `${item.dataset.label}: ${item.parsed.y.toFixed(2)} dB` : detailsOf(item)),
    },
  };
}

function draw(figure) {
  const spec = JSON.parse(figure.querySelector("script").textContent);
  const style = spec.series[0].style;
  const ceiling = ceilingOf(spec.series.flatMap((series) => series.marks));
  const xs = spec.series.filter((series) => series.style !== "level").flatMap((series) => series.marks.map((mark) => mark.x));
  const ends = [xs.reduce((a, b) => Math.min(a, b)), xs.reduce((a, b) => Math.max(a, b))];
  const datasets = spec.series.map((series, i) => {
    const look = FAMILIES.includes(series.name) ? FAMILIES.indexOf(series.name) : i; // Alike on every page.
    return { label: series.name, data: pointsOf(series, ceiling, ends), clip: 12, ...STYLES[series.style](COLOURS[look % COLOURS.length], look) };
  });
  new Chart(figure.querySelector("canvas"), {
    type: style === "bars" ? "bar" : "scatter",
    data: { labels: spec.categories, datasets },
    options: {
      animation: false,
      maintainAspectRatio: false,
      interaction: { mode: style === "curve" ? "index" : "nearest", intersect: style === "bars" },
      scales: scalesOf(spec, ceiling),
      plugins: {
        legend: {
          labels: {
            usePointStyle: true,
            sort: (a, b) => a.datasetIndex - b.datasetIndex,
            filter: (item) => spec.series.findIndex((series) => series.name === item.text) === item.datasetIndex,
          },
        },
        tooltip: tooltipOf(spec),
      },
    },
  });
}

const collator = new Intl.Collator("en", { numeric: true });

/** Rows that lack the figure stay at the end. */
function sortBy(title) {
  const body = title.closest("table").tBodies[0];
  const sign = title.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of title.parentElement.cells) other.removeAttribute("aria-sort");
  title.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const isFigure = title.classList.contains("figure");
  const keyOf = (row) => (isFigure ? row.cells[title.cellIndex]?.dataset.value : row.cells[title.cellIndex].textContent);
  const compare = (a, b) => {
    if (a === undefined || b === undefined) return (a === undefined) - (b === undefined);
    return sign * (isFigure ? (+a > +b) - (+a < +b) : collator.compare(a, b));
  };
  const rows = [...body.rows].map((row) => ({ row, key: keyOf(row) })).sort((a, b) => compare(a.key, b.key));
  body.replaceChildren(...rows.map(({ row }) => row));
}

for (const title of document.querySelectorAll("th")) title.addEventListener("click", () => sortBy(title));
document.querySelectorAll("figure").forEach(draw);
