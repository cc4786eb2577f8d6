// Uses a report as a reader would, and leaves what it saw in place of the page, as JSON.
const seen = { errors: window.errors, charts: [], text: document.body.innerText };
for (const canvas of document.querySelectorAll("canvas")) {
  const chart = Chart.getChart(canvas);
  const pixels = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
  let coloured = 0;
  for (let i = 0; i < pixels.length; i += 4) coloured += pixels[i + 3] > 0 && Math.abs(pixels[i + 1] - pixels[i]) > 60 ? 1 : 0;
  const mark = chart.getDatasetMeta(0).data[0];
  const box = canvas.getBoundingClientRect();
  canvas.dispatchEvent(new MouseEvent("mousemove", { clientX: box.left + mark.x, clientY: box.top + mark.y }));
  seen.charts.push({ section: canvas.closest("section").id, is_drawn: coloured > 20, series: chart.data.datasets.map((each) => each.label) });
}

const title = [...document.querySelectorAll("th")].find((each) => each.textContent === "area");
const areas = () => [...title.closest("table").tBodies[0].rows].filter((row) => !row.querySelector(".failure")).map((row) => +row.cells[title.cellIndex].textContent);
const rises = (values) => values.every((value, i) => i === 0 || values[i - 1] <= value);
seen.was_sorted = rises(areas());
title.querySelector("button").click();
seen.sorts_up = rises(areas());
title.click();
seen.sorts_down = rises(areas().reverse());
seen.rows = document.querySelectorAll("tbody tr").length;
seen.sections = [...document.querySelectorAll("header, section")].map((each) => each.id);
seen.foreign_elements = document.querySelectorAll("img, b").length;
seen.requests = performance.getEntriesByType("resource").length;

setTimeout(() => {
  seen.hover = Chart.getChart(document.querySelector("canvas")).tooltip.body?.flatMap((part) => part.lines).join("; ");
  const escape = (letter) => "\\u" + letter.charCodeAt(0).toString(16).padStart(4, "0");
  document.body.textContent = "\nSEEN " + JSON.stringify(seen).replace(/[<>&]/g, escape) + "\n";
}, 100);
